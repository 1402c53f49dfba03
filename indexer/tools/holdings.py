"""Where a record's copies are, from the JSON objects in `holdings_ssm` and `items_ssm`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..writers.documents import values_as_text
from .documents import Document, is_web_address

ITEMS_PAGE = 20

_PLACE = ("library", "location", "call_number")
_LISTS = {
    "statements": "Library has",
    "supplements": "Supplements",
    "indexes": "Indexes",
    "notes": "Note",
}
_COLUMNS = {
    "library": "Library",
    "location": "Location",
    "call_number": "Call number",
    "volume": "Volume",
    "copy": "Copy",
    "type": "Type",
    "status": "Status",
    "barcode": "Barcode",
    "url": "Link",
}


@dataclass
class Holding:
    place: list[str]
    texts: list[tuple[str, list[str]]]
    url: str


@dataclass
class Items:
    """One page of the items that match what was asked for."""

    total: int
    matching: int
    page: int
    columns: dict[str, str]
    rows: list[dict[str, str]]


def holdings_of(document: Document) -> list[Holding]:
    """Leave out a holding that says only where its items are, for they say so themselves."""
    with_items = {_text(item, "holding") for item in document.objects("items_ssm")} - {""}
    found = [
        Holding(
            place=[text for key in _PLACE if (text := _text(each, key))],
            texts=[
                (label, values_as_text(each[key])) for key, label in _LISTS.items() if each.get(key)
            ],
            url=_text(each, "url"),
        )
        for each in document.objects("holdings_ssm")
        if _text(each, "id") not in with_items or any(map(each.get, [*_LISTS, "url"]))
    ]
    if not (found or document.all("items_ssm")):
        place = [", ".join(texts) for key in _PLACE if (texts := document.all(f"{key}_ssim"))]
        found = [Holding(place, [], "")]
    return [each for each in found if each.place or each.texts or each.url]


def items_of(document: Document, wanted: str, page: int) -> Items:
    holdings = {_text(each, "id"): each for each in document.objects("holdings_ssm")}
    holdings.pop("", None)
    rows = []
    for item in document.objects("items_ssm"):
        holding = holdings.get(_text(item, "holding"), {})
        row = {key: _text(item, key) for key in _COLUMNS}
        row |= {key: _text(holding, key) for key in _PLACE if not row[key]}
        if any(row.values()):
            rows.append(row)
    columns = {key: label for key, label in _COLUMNS.items() if any(row[key] for row in rows)}
    matching = [row for row in rows if wanted.casefold() in " ".join(row.values()).casefold()]
    page = min(page, max(len(matching) - 1, 0) // ITEMS_PAGE + 1)
    shown = matching[(page - 1) * ITEMS_PAGE : page * ITEMS_PAGE]
    return Items(len(rows), len(matching), page, columns, shown)


def _text(found: Mapping[str, Any], key: str) -> str:
    text = ", ".join(values_as_text(found.get(key)))
    return text if key != "url" or is_web_address(text) else ""

"""A Solr document as the preview shows it, with its holdings, items and related records.

The document may come from any release or config, so any field may be missing.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple
from urllib.parse import urlsplit

import orjson

from ..errors import RecordError
from ..formats import marcxml
from ..formats.chunks import ParseOptions
from ..marc.fields import is_control, subfields
from ..marc.view import RecordView
from ..solr.client import SolrClient
from ..writers.documents import values_as_text
from .displayed_fields import DETAILS, FALLBACK_FIELDS, MOST_EDITION_KEYS, MOST_FORMATS, MOST_HOSTS

# All that a line of the results needs. A serial's items may run to megabytes.
BRIEF_FIELDS = (
    *("id", "title_display_ss", "title_tsim", "subtitle_tsim", "format", "edition_ssm", "host_ssm"),
    *("title_display_vern_ss", "title_vern_ssim", "subtitle_vern_ssim"),
    *("main_author_ssm", "author_tsim", "date_readable_ss", "date_display_ss"),
    *("links_ssm", "url_fulltext_ssim", "library_ssim", "location_ssim", "call_number_ssim"),
)

_TITLE_FIELDS = ("id", "title_display_ss", "title_tsim")
_WEB_ADDRESS = re.compile(r"https?://", re.IGNORECASE)
_URL_FIELDS = {"fulltext": "url_fulltext_ssim", "supplementary": "url_suppl_ssim"}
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


class Link(NamedTuple):
    """A link from a record to the web."""

    url: str
    label: str

    @property
    def site(self) -> str:
        with suppress(ValueError):
            return urlsplit(self.url).hostname or ""
        return ""


class PreviewDocument:
    """A document's stored fields, as lists of texts."""

    def __init__(self, stored: Mapping[str, Any]) -> None:
        self.fields = {name: values_as_text(values) for name, values in stored.items()}
        self.id = self.first("id")

    def all(self, name: str) -> list[str]:
        return self.fields.get(name, [])

    def first(self, *names: str) -> str:
        return next((text for name in names for text in self.all(name)), "")

    def objects(self, name: str) -> Iterator[dict[str, Any]]:
        """Yield the values of a field that holds JSON objects."""
        for text in self.all(name):
            with suppress(orjson.JSONDecodeError):  # it is still to be seen among the Solr fields
                if isinstance(found := orjson.loads(text), dict):
                    yield found

    @property
    def title(self) -> str:
        return self._title("title_display_ss", "title_tsim", "subtitle_tsim") or self.id

    @property
    def original_title(self) -> str:
        title = self._title("title_display_vern_ss", "title_vern_ssim", "subtitle_vern_ssim")
        return "" if title == self.title else title

    @property
    def author(self) -> str:
        return self.first("main_author_ssm", "author_tsim")

    @property
    def date(self) -> str:
        if "date_readable_ss" in self.fields or "title_display_ss" in self.fields:
            return self.first("date_readable_ss")
        return _readable_dates(self.first("date_display_ss"))

    def links(self, kind: str) -> list[Link]:
        found = [Link(url, "") for url in self.all(_URL_FIELDS[kind])]
        if "links_ssm" in self.fields:
            labelled = (each for each in self.objects("links_ssm") if each.get("kind") == kind)
            found = [Link(str(each.get("url")), str(each.get("label") or "")) for each in labelled]
        return [link for link in found if _WEB_ADDRESS.match(link.url)]

    def details(self) -> Iterator[tuple[str, list[tuple[str, str | None]]]]:
        """Yield each label with its texts, and for each text the facet that it leads to."""
        for label, (main, *others), facet in DETAILS:
            texts = dict.fromkeys(self.all(main), facet)
            texts = texts or dict.fromkeys(self.all(FALLBACK_FIELDS.get(main, main)))
            for name in others:
                texts |= {text: None for text in self.all(name) if text not in texts}
            if main == "date_readable_ss" and self.date:
                texts = {} if self._imprint_has_date() else {self.date: None}
            if texts:
                yield label, list(texts.items())

    def marc_rows(self) -> list[tuple[str, str, list[tuple[str, str]]]]:
        """Return each field's tag, indicators and subfields."""
        stored = self.first("marc_ss").encode()
        try:
            view = marcxml.parse(stored, ParseOptions(normalising=False), [])
        except RecordError:
            return []
        if not isinstance(view, RecordView):
            return []
        return [
            (tag, "", [("", text)]) if is_control(tag, text) else (tag, text[:2], subfields(text))
            for tag, text in zip(["LDR", *view.tags], [view.leader, *view.fields], strict=True)
        ]

    def _imprint_has_date(self) -> bool:
        years = set(re.findall("[0-9]+", self.date))
        imprint = " ".join(self.all("published_ssim"))
        return bool(years) and years <= set(re.findall("[0-9]+", imprint))

    def _title(self, whole: str, *parts: str) -> str:
        return self.first(whole) or " : ".join(filter(None, map(self.first, parts)))


def _readable_dates(coded: str) -> str:
    """Return the 008's dates, such as `198u-9999`, in the form that a patron can read."""
    first, delimiter, last = [*re.split("(-|, )", coded, maxsplit=1), "", ""][:3]
    if delimiter == "-" or last == "9999":
        return f"{_year(first)}–{_year(last)}" if _year(first) or _year(last) else ""
    return _year(first)


def _year(coded: str) -> str:
    if coded == "9999" or not re.fullmatch("[0-9]{2}([0-9][0-9u]|uu)", coded):
        return ""
    year = coded.replace("u", "0").lstrip("0")
    return f"{year}s" if "u" in coded else year


@dataclass
class Holding:
    """A holding as it is shown: its place, its labelled statements and notes, and its link."""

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


def holdings_of(document: PreviewDocument) -> list[Holding]:
    """Return the holdings, except those that say only where their items are."""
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


def items_of(document: PreviewDocument, wanted: str, page: int) -> Items:
    """Return a page of the items that have the `wanted` text."""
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
    return text if key != "url" or _WEB_ADDRESS.match(text) else ""


class Host(NamedTuple):
    """The record that this one is a part of. It has an id if the index has it."""

    title: str
    details: str
    id: str | None


def hosts_of(document: PreviewDocument, solr: SolrClient) -> Iterator[Host]:
    """Yield the hosts. One with no title takes its record's title, or else is left out."""
    for each in islice(document.objects("host_links_ssm"), MOST_HOSTS):
        keys = values_as_text(each.get("keys"))
        found = next(_records_with(keys, document.id, solr), None)
        if title := str(each.get("title") or (found.title if found else "")):
            yield Host(title, str(each.get("details") or ""), found.id if found else None)


def other_formats_of(document: PreviewDocument, solr: SolrClient) -> list[PreviewDocument]:
    """Return the other records of the same edition."""
    if not (keys := document.all("edition_key_ssim")[:MOST_EDITION_KEYS]):
        return []
    query = "{!terms f=edition_key_ssim}" + ",".join(keys)
    found = look_up(solr, query, BRIEF_FIELDS, rows=MOST_FORMATS + 1)
    return [each for each in found if each.id != document.id][:MOST_FORMATS]


def _records_with(keys: list[str], own_id: str, solr: SolrClient) -> Iterator[PreviewDocument]:
    for key in keys:
        found = look_up(solr, f"{{!term f=record_keys_ssim}}{key}", _TITLE_FIELDS, rows=2)
        yield from (each for each in found if each.id != own_id)


def look_up(
    solr: SolrClient, query: str, fields: Iterable[str], rows: int
) -> list[PreviewDocument]:
    """Return the first documents, by id, that a query of our own finds."""
    request = {"q": query, "fl": ",".join(fields), "rows": rows, "sort": "id asc"}
    plainly = {"defType": "lucene", "facet": "false", "spellcheck": "false"}
    reply = solr.get("select", request | plainly | {"expandMacros": "false"})
    return [PreviewDocument(each) for each in reply["response"]["docs"]]

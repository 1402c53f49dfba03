"""Reads a library's file of test queries, each with the ids of its right records."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import orjson

from ..errors import BibdexError, ConfigError, did_you_mean, log
from ..formats.typed_text import ROUNDED_NUMBER, WORKBOOK_MARKS, decode_typed
from ..maps.spreadsheets import read_rows
from .search import SEARCH_FIELDS

KNOWN_ITEM, TOPIC, ABSENT = "known item", "topic", "absent"

_KINDS = {name: name for name in (KNOWN_ITEM, TOPIC, ABSENT)}
_KINDS |= {"name": TOPIC, "topic or name": TOPIC}
_FIELDS = {name.replace("_", " "): name for name in SEARCH_FIELDS}
_COLUMNS = ("query", "ids", "kind", "field", "group", "class")


@dataclass(frozen=True)
class Trial:
    query: str
    ids: tuple[str, ...]
    kind: str = KNOWN_ITEM
    field: str = "all_fields"
    group: str = ""


def read_trials(path: Path) -> list[Trial]:
    """Read CSV or TSV with a header, or JSON Lines."""
    data = path.read_bytes()
    text = "" if data.startswith(WORKBOOK_MARKS) else decode_typed(data, str(path))
    is_json = text.lstrip().startswith(("{", "[")) or path.suffix.lower() in (".json", ".jsonl")
    rows = _json_rows(path, text) if is_json else _table_rows(path)
    if not (trials := [_trial(f"{path}, {place}", row) for place, row in rows]):
        raise BibdexError(f"{path} has no queries")
    return trials


def _json_rows(path: Path, text: str) -> Iterator[tuple[str, dict[str, Any]]]:
    for number, line in enumerate(text.split("\n"), 1):
        if not line.strip():
            continue
        try:
            row = orjson.loads(line.strip().lstrip("\ufeff"))
        except orjson.JSONDecodeError:
            row = None
        if not isinstance(row, dict):
            raise BibdexError(f"{path}, line {number}: each line must be one JSON object")
        yield f"line {number}", row


def _table_rows(path: Path) -> Iterator[tuple[str, dict[str, Any]]]:
    try:
        header, *rows = read_rows(path, "query", None)
    except ConfigError as error:  # the fault is in an input, and not in a config
        advice = '. In CSV, write a phrase as """two words""".' if "'\"'" in str(error) else ""
        raise BibdexError(f"{error}{advice}") from None
    columns = [name.casefold() for name in header]
    if "ids" not in columns:
        raise BibdexError(f'{path} has no column "ids"')
    if unknown := [name for name in columns if name not in _COLUMNS]:
        log.warning("%s: these columns are ignored: %s", path, ", ".join(unknown))
    for cells in rows:
        row = dict(zip(columns, cells, strict=True))
        yield f"query {row['query']!r}", row


def _trial(place: str, row: dict[str, Any]) -> Trial:
    query = row.get("query", row.get("q"))
    if not isinstance(query, str | int) or not str(query).strip():
        raise BibdexError(f'{place}: there is no "query"')
    kind = _choice(place, "kind", row.get("kind") or KNOWN_ITEM, _KINDS)
    ids = _ids(place, row.get("ids") or [])
    if not ids and kind != ABSENT:
        raise BibdexError(
            f'{place}: there are no "ids". If nothing should match, the kind is absent.'
        )
    if ids and kind == ABSENT:
        raise BibdexError(f"{place}: a query of the kind absent has no ids")
    field = _choice(place, "field", row.get("field") or "all_fields", _FIELDS)
    return Trial(str(query), ids, kind, field, str(row.get("group") or row.get("class") or ""))


def _ids(place: str, given: Any) -> tuple[str, ...]:
    if isinstance(given, str) and (rounded := ROUNDED_NUMBER.search(given)):
        raise BibdexError(
            f"{place}: a spreadsheet has rounded the id {rounded[0]}; save it as text"
        )
    if isinstance(given, str):  # between bars, an id may have spaces
        given = given.split("|") if "|" in given else re.split(r"[\s,;]+", given)
    ids = given if isinstance(given, list) else [given]
    if not all(isinstance(each, str | int) for each in ids):
        raise BibdexError(f'{place}: "ids" must be a list of texts')
    return tuple(dict.fromkeys(filter(None, (str(each).strip() for each in ids))))


def _choice(place: str, column: str, given: Any, choices: dict[str, str]) -> str:
    name = re.sub(r"[\s_-]+", " ", str(given).strip().casefold())
    if name not in choices:
        known = ", ".join(dict.fromkeys(choices.values()))
        advice = did_you_mean(name, choices.values())
        raise BibdexError(
            f"{place}: the {column} is {given!r}, but must be one of: {known}.{advice}"
        )
    return choices[name]

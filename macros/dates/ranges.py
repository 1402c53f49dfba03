"""The 008's dates as FOLIO shows and sorts them, and the years that they cover."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from bibdex import Step, TranslationMap, macro
from bibdex.kit import check_choice, check_type

from .coded import OPEN, from_coded_dates, this_year

PARTS = ("type_label", "date1", "date2", "display", "sort_start", "sort_end", "range", "years")
NOT_CODED = "|"

_DIGIT = re.compile("[0-9]")
_TYPES = "bcdeikmnpqrstu"
_RUNS_OF_YEARS = "cdiku"  # shown with their delimiter even where a date is missing

_remembered = lru_cache(maxsize=2048)  # single dates are far fewer than pairs of them


class _Dates(NamedTuple):
    kind: str
    date1: str
    date2: str


@macro
def date_range(
    part: str = "range",
    *,
    current_year: int | None = None,
    max_years: int = 500,
    future: bool = True,
    uncoded: bool = False,
) -> Step:
    """Add a part of the 008's dates.

    `type_label`, `date1`, `date2`, `display`, `sort_start` and `sort_end` are FOLIO's. The years
    that the record covers are `range`, for Solr's DateRangeField, and `years`, integers that end
    an open range at the current year and stop after the first `max_years`. Without
    `future`, they never pass the current year, as those of `20uu` would. With `uncoded`, a record
    whose type of date is `|` or blank covers Date 1 to any later Date 2.

    >>> values("=008  190101c19849999", date_range("display"), date_range("range"))
    ['1984-9999', '[1984 TO *]']
    >>> values("=008  190101d19281931", date_range("years"))
    [1928, 1929, 1930, 1931]
    """
    check_choice("part", part, PARTS)
    check_type("current_year", current_year, int | None, "a year")
    check_type("max_years", max_years, int, "a number")
    labels, delimiters = TranslationMap("marc_date_types"), TranslationMap("marc_date_delimiters")
    now = current_year or this_year()
    reader_of_part = {
        "type_label": lambda dates: labels.translate([dates.kind]),
        "date1": lambda dates: [_shown(dates.date1)],
        "date2": lambda dates: [_shown(dates.date2)],
        "display": lambda dates: [_display(dates, delimiters.get(dates.kind) or ", ")],
        "sort_start": lambda dates: [_sort_start(dates)],
        "sort_end": lambda dates: [_sort_end(dates)],
        "range": lambda dates: [_solr_range(dates)],
        "years": lambda dates: _years(dates, now, future)[:max_years],
    }
    read_part: Any = reader_of_part[part]

    def dates_of(coded: str) -> _Dates:
        dates = _dates(coded)
        is_covered = uncoded and dates.kind == NOT_CODED and part in ("range", "years")
        return dates._replace(kind="m") if is_covered else dates

    def read(coded: str | None) -> Sequence[Any]:
        found = read_part(dates_of(coded)) if coded else ()
        return found if isinstance(found, range) else [each for each in found if each is not None]

    return from_coded_dates(
        read, lambda coded: _reason(part, dates_of(coded)) if coded else "there is no 008"
    )


def _dates(coded: str) -> _Dates:
    kind = coded[0].lower()
    return _Dates(kind if kind in _TYPES else NOT_CODED, coded[1:5], coded[5:9])


def _reason(part: str, dates: _Dates) -> str:
    facts = f"type {dates.kind}, Date 1 {dates.date1!r}, Date 2 {dates.date2!r}"
    return f"{facts}: {_coverage(dates)[2]}" if part in ("range", "years") else facts


@_remembered
def _shown(date: str) -> str | None:
    return date.strip(" ") if re.search("[0-9u]", date) else None


def _display(dates: _Dates, delimiter: str) -> str | None:
    if not _DIGIT.search(dates.date1 + dates.date2):
        return None
    shown = [_shown(dates.date1) or "", _shown(dates.date2) or ""]
    return delimiter.join(shown if dates.kind in _RUNS_OF_YEARS else filter(None, shown))


@_remembered
def _sort_number(date: str) -> int | None:
    return int(re.sub("[^0-9]", "0", date)) or None


def _sort_start(dates: _Dates) -> int | None:
    return None if dates.kind == NOT_CODED else _sort_number(dates.date1)


def _sort_end(dates: _Dates) -> int | None:
    end = _sort_number(dates.date2) if dates.kind in "dikq" else None
    return None if end is None or end == OPEN or end < (_sort_start(dates) or 0) else end


def _solr_range(dates: _Dates) -> str | None:
    start, end, _ = _coverage(dates)
    return f"[{start:04} TO {'*' if end == OPEN else f'{end:04}'}]" if start else None


def _years(dates: _Dates, now: int, future: bool) -> range:
    start, end, _ = _coverage(dates)
    if not future:
        end = min(end, now)
    return range(start, (max(start, now) if end == OPEN else end) + 1) if start else range(0)


def _coverage(dates: _Dates) -> tuple[int, int, str]:
    """Return the first year covered (0 for none), the last (9999 if open), and why."""
    kind = dates.kind
    start, end = _bounds(dates.date1), None if kind in "eprst" else _bounds(dates.date2)
    if kind in ("b", NOT_CODED):
        return 0, 0, "this type covers no years"
    if start is None:
        if end and not re.search("[1-9]", dates.date1):
            return *end, "only the end is known"
        return 0, 0, "the century of the start is unknown"
    if end is None and (kind in "cu" or (kind in "ikm" and dates.date2 == "9999")):
        return start[0], OPEN, "the end is open"
    if end is None or end[1] < start[0]:
        return *start, "Date 1 alone"
    return start[0], end[1], "from Date 1 to Date 2"


@_remembered
def _bounds(date: str) -> tuple[int, int] | None:
    """Return the earliest and latest year that a date may mean, if its century is known."""
    if not re.fullmatch("(?!0000|9999)[0-9]{4}|(?:[01][0-9]|20)..", date) or date == "0000":
        return None
    low, high = (int(re.sub("[^0-9]", digit, date)) for digit in "09")
    return max(low, 1), high

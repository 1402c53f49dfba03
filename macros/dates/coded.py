"""Dates that are coded for programs: the 008's Date 1 and Date 2, and date stamps."""

import datetime
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

from bibdex import Step, TranslationMap, macro
from bibdex.kit import (
    Finder,
    changes_on,
    check_choice,
    check_type,
    expand_each,
    from_finds,
    value_finder,
)

OPEN = 9999
YEARS_AHEAD = 6  # how far into the future a forthcoming title may be dated

_LEADING_INTEGER = re.compile(r"\s*([+-]?[0-9]+)")

PARTS = ("type_label", "date1", "date2", "display", "sort_start", "sort_end", "range", "years")
NOT_CODED = "|"

_DIGIT = re.compile("[0-9]")
_TYPES = "bcdeikmnpqrstu"
_RUNS_OF_YEARS = "cdiku"  # shown with their delimiter even where a date is missing

_remembered = lru_cache(maxsize=2048)  # single dates are far fewer than pairs of them

_KNOWN_YEAR = re.compile("(?!0000|9999)[0-9]{4}")

_FIRST_MARC_YEAR = "1966"
_STAMP = re.compile(
    r"([0-9]{4})[-/]?([0-9]{2})[-/]?([0-9]{2})"
    r"(?:[T ]?([0-9]{2}):?([0-9]{2}):?([0-9]{2})?)?(?![0-9])"
)


def fixed_fields() -> Finder[str]:
    return value_finder("008", alternate_script=False)


def coded_dates(fixed: Sequence[str]) -> str | None:
    """Return 06-14 of the first of these 008s, padded with blanks."""
    return fixed[0][6:15].ljust(9) if fixed else None


def from_coded_dates(
    read: Callable[[str | None], Sequence[Any]], reason: Callable[[str | None], str]
) -> Step:
    """Return a step that adds what a function makes of `coded_dates`, which recur."""

    remembered = lru_cache(maxsize=4096)(read)

    def values_of(fixed: list[str]) -> list[Any]:
        return [*remembered(fixed[0][6:15].ljust(9) if fixed else None)]

    return from_finds(fixed_fields(), values_of, reasons=lambda fixed: [reason(coded_dates(fixed))])


def leading_integer(text: str) -> int:
    number = _LEADING_INTEGER.match(text)
    return int(number[1]) if number else 0


def this_year() -> int:
    return datetime.date.today().year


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


class _Finding(NamedTuple):
    reason: str
    status: str
    year: int | None = None
    later_edition_year: int | None = None
    multiple_dates: bool = False


@macro
def copyright_date(part: str = "year") -> Step:
    """Add a part of what the 008 says of copyright. It is an aid, not a legal finding.

    It follows the National Library of Australia's rules for Trove.
    The parts are `status` (dated, uncertain, undetermined or out_of_copyright), `year`,
    `later_edition_year` (of a reprint or release) and `multiple_dates` (True if Date 2 is 9999).

    >>> reprint = "=008  190101r19961855"
    >>> values(reprint, copyright_date, copyright_date("later_edition_year"))
    [1855, 1996]
    """
    check_choice("part", part, _Finding._fields[1:])

    def read(coded: str | None) -> list[Any]:
        value = getattr(_find(coded), part)
        return [] if value is None else [value]

    return from_coded_dates(read, lambda coded: _find(coded).reason)


def _find(coded: str | None) -> _Finding:
    coded = coded or " " * 9
    kind, date1, date2 = coded[0], coded[1:5], coded[5:9]
    finding = _judge(kind, date1, date2)
    return finding._replace(multiple_dates=True) if date2 == "9999" else finding


def _judge(kind: str, date1: str, date2: str) -> _Finding:
    if kind == "b":
        return _Finding("type b is a B.C. date", "out_of_copyright")
    if kind not in "deimpqrst":
        return _Finding(f"type {kind.strip() or 'blank'} gives no date to go by", "undetermined")
    if "u" in date1 + date2 or date2 == "9999":
        return _Finding("a date holds a u, or Date 2 is 9999", "uncertain")
    uses_date2 = kind not in "es" and bool(date2.strip(" |"))
    reason = f"type {kind}, so Date {2 if uses_date2 else 1}"
    year = _year(date2 if uses_date2 else date1)
    if year is None:
        return _Finding(f"{reason}, which is not a year", "uncertain")
    return _Finding(reason, "dated", year, _year(date1) if uses_date2 and kind in "pr" else None)


def _year(date: str) -> int | None:
    return int(date) if _KNOWN_YEAR.fullmatch(date) else None


@macro
def solr_date() -> Step:
    """Turn each `yymmdd`, `yyyymmdd` or `yyyy-mm-dd`, with any time, into a Solr date.

    What is no date is dropped. So is a `yymmdd` that is neither past nor as late as MARC itself.

    >>> values("=008  980131s1997", extract_marc("008[0-5]"), solr_date)
    ['1998-01-31T00:00:00Z']
    """
    latest = str(datetime.date.today() + datetime.timedelta(days=1))  # today, somewhere

    @lru_cache(maxsize=16384)
    def dates(text: str) -> list[str]:
        if len(text) == 6 and text.isdigit():
            day = f"{19 + (text[:2] <= latest[2:4])}{text[:2]}-{text[2:4]}-{text[4:]}"
            return _checked(f"{day}T00:00:00") if _FIRST_MARC_YEAR <= day <= latest else []
        stamp = _STAMP.match(text)
        return _checked("{}-{}-{}T{}:{}:{}".format(*stamp.groups("00"))) if stamp else []

    def dates_today(text: str) -> list[str]:
        found = dates(text := text.strip())
        if not found and len(text) == 6 and text[:2] == latest[2:4]:  # later in this year
            with suppress(ValueError):
                changes_on(datetime.date.fromisoformat(f"20{text}") - datetime.timedelta(days=1))
        return found

    return expand_each(dates_today)


def _checked(moment: str) -> list[str]:
    try:
        datetime.datetime.fromisoformat(moment)
    except ValueError:
        return []
    return [moment + "Z"]

"""The year that bears on copyright, by the National Library of Australia's Trove rules."""

import re
from typing import Any, NamedTuple

from bibdex import Step, macro
from bibdex.kit import check_choice

from .coded import from_coded_dates

_YEAR = re.compile("(?!0000|9999)[0-9]{4}")


class _Finding(NamedTuple):
    reason: str
    status: str
    year: int | None = None
    later_edition_year: int | None = None
    multiple_dates: bool = False


@macro
def copyright_date(part: str = "year") -> Step:
    """Add a part of what the 008 says of copyright. It is an aid, not a legal finding.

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
    return int(date) if _YEAR.fullmatch(date) else None

"""The type of date, Date 1 and Date 2 of the 008."""

import datetime
import re

from bibdex.marc.view import RecordView

OPEN = 9999
YEARS_AHEAD = 6  # how far into the future a forthcoming title may be dated

_LEADING_INTEGER = re.compile(r"\s*([+-]?[0-9]+)")


def coded_dates(view: RecordView) -> str | None:
    """Return 008/06-14, padded with blanks; None if there is no 008."""
    fixed = view.first("008")
    return None if fixed is None else fixed[6:15].ljust(9)


def leading_integer(text: str) -> int:
    number = _LEADING_INTEGER.match(text)
    return int(number[1]) if number else 0


def this_year() -> int:
    return datetime.date.today().year

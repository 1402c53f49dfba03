"""The type of date, Date 1 and Date 2 of the 008."""

import datetime
import re
from collections.abc import Callable, Sequence
from typing import Any

from bibdex import Step
from bibdex.marc.memo import Memo
from bibdex.marc.selectors import ValueSelector
from bibdex.marc.view import RecordView
from bibdex.rules.pure_steps import Reading
from bibdex.rules.rulebook import spec_table

OPEN = 9999
YEARS_AHEAD = 6  # how far into the future a forthcoming title may be dated

_LEADING_INTEGER = re.compile(r"\s*([+-]?[0-9]+)")


def coded_dates(view: RecordView) -> str | None:
    """Return 008/06-14, padded with blanks; None if there is no 008."""
    fixed = view.first("008")
    return None if fixed is None else fixed[6:15].ljust(9)


def from_coded_dates(
    read: Callable[[str | None], Sequence[Any]], reason: Callable[[str | None], str]
) -> Step:
    """Return a step that adds what a function makes of `coded_dates`, which recur."""
    remembered = Memo[str, Sequence[Any]](lambda coded: read(coded.ljust(9)), 4096)
    return Reading(
        ValueSelector("008", alternate_script=False, table=spec_table()),
        lambda fields: [*(remembered[fields[0][6:15]] if fields else read(None))],
        lambda fields: [reason(fields[0][6:15].ljust(9) if fields else None)],
    )


def leading_integer(text: str) -> int:
    number = _LEADING_INTEGER.match(text)
    return int(number[1]) if number else 0


def this_year() -> int:
    return datetime.date.today().year

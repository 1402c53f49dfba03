"""The type of date, Date 1 and Date 2 of the 008."""

import datetime
import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

from bibdex import Step
from bibdex.kit import Finder, from_finds, value_finder

OPEN = 9999
YEARS_AHEAD = 6  # how far into the future a forthcoming title may be dated

_LEADING_INTEGER = re.compile(r"\s*([+-]?[0-9]+)")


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

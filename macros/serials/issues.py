"""The macro that reads a serial's 362s."""

from collections.abc import Sequence
from functools import lru_cache

from bibdex import Step, macro
from bibdex.kit import Match, check_choice, field_finder, from_finds, subfield

from .extended import read_extended
from .published import read_published
from .statement import Statement, collapsed
from .years import year_of

PARTS = ("first", "last", "note", "display", "first_year", "last_year")

_LONGEST_READ = 2000  # past this it is no statement of issues, and patterns would be slow


@macro
def serial_issues(part: str = "display", extended: bool = False) -> Step:
    """Add a part of each statement in the 362s: `first`, `last`, `note` or a `display` of it.

    `first_year` and `last_year` are integers. The default rule is the Library of Congress's;
    `extended` also reads statements in words, successive series and old-style numbering.

    >>> values("=362  0#$aVol. 1 (1990)-v. 9 (1998).", serial_issues("first"))
    ['Vol. 1 (1990)']
    >>> values("=362  1#$aBegan with: v. 1 (1990); ceased in 2004.", serial_issues(extended=True))
    ['v. 1 (1990) - 2004']
    """
    check_choice("part", part, PARTS)
    fields = field_finder("362")

    end, _, wants_year = part.partition("_")

    def read(matches: Sequence[Match]) -> list[str | int]:
        values = []
        for _, field, _ in matches:
            for statement in _read(field, extended)[0]:
                if value := getattr(statement, end):
                    values.append(year_of(value, is_last=end == "last") if wants_year else value)
        return list(filter(None, values))

    return from_finds(
        fields, read, reasons=lambda matches: [_read(each[1], extended)[1] for each in matches]
    )


@lru_cache(maxsize=64)  # a config asks for several parts of the same field
def _read(field: str, extended: bool) -> tuple[list[Statement], str]:
    text = collapsed(subfield(field, "a") or "")
    if not text:
        return [], "the field has no $a"
    if extended and len(text) > _LONGEST_READ:
        return [Statement(note=text)], "it is too long to be a statement, so a note"
    return (read_extended if extended else read_published)(text, field[0] == "0")

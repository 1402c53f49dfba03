"""The year in an issue's designation."""

import re

YEAR = r"(?<![0-9])(?:1[5-9]|20)[0-9]{2}(?![0-9])"

_CORRECTED = re.compile(rf"(?:i\.e\.|that is),? [^\]]*?({YEAR})")
_ISSUE_NUMBER = re.compile(
    r"(?i)\b(?:no|nos|nr|n|num|núm|number|issue|dai|čís|br)\.?\]? ?\[?[0-9]+"
)
_YEARS = re.compile(
    rf"({YEAR})(?!-g)(?:[/-](?:[^\W\d]+\.? (?:[0-9]+, )?)?({YEAR}|[0-9]{{2}}(?![0-9-])))?"
)


def year_of(designation: str, *, is_last: bool) -> int | None:
    """Return the year. Of an issue that spans two, the earlier; or the later, for a last issue."""
    if corrected := _CORRECTED.search(designation):
        return int(corrected[1])
    # A number can look like a year, so the chronology in parentheses comes first.
    numbering, _, chronology = designation.partition("(")
    without_numbers = _ISSUE_NUMBER.sub("", numbering)
    found = _YEARS.search(chronology) or _YEARS.search(without_numbers)
    if not found:
        return None
    year = int(found[1])
    later = full_year(year, found[2]) if is_last and found[2] else year
    return later if 0 <= later - year <= 20 else year


def full_year(earlier: int, written: str) -> int:
    """Return the year that `45` stands for after 1929, or `02` after 1998."""
    if len(written) == 4:
        return int(written)
    year = earlier // 100 * 100 + int(written)
    return year if year >= earlier else year + 100

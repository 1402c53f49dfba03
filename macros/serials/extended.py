"""Reading more 362s than the published rule does. Where a reading is unsure, it is a note."""

import re

from .runs import cut_run, masked
from .statement import Statement, bare
from .worded import read_worded
from .years import YEAR

_MONTH = r"(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|spring|summer|fall|autumn|winter)"
_CHRONOLOGY = re.compile(rf"\[?(?:{_MONTH}|[^\W\d]+ (?={YEAR})|{YEAR})")
_CAPTION = re.compile(r"(?i)\b(?:v|vol|no|nr|ser|pt|t|bd|heft|ed)\b")
_PROSE = re.compile(
    r"(?i)\b(?:coverage|designated|issues|suspended|resumed|published|publication|numbering"
    r"|consulted|description|lacks|none|also|called|began|ceased|cf)\b"
)
_PUBLISHED = re.compile(r"(?i)^published(?: in| from)?:? ")
# Old style: a run of numbers, then the same run as dates.
_NUMBERS_THEN_DATES = re.compile(
    rf"([^-]+-[^-]*?)(?:[.,:] |(?<=-) )(?={_CHRONOLOGY.pattern})([^-]+-[^-]*)"
)
_NUMBERS_AND_DATES = re.compile(r"([^()-]*[0-9]-[^()-]+) \(([^()-]+-[^()-]+)\)\.?")
_COMBINED_ISSUE = re.compile(r"[^()-]*[0-9]-[0-9]+ \([^()]*\)\.?")


def read_extended(text: str, is_formatted: bool) -> tuple[list[Statement], str]:
    """Return the statements, and the reason for reading them so."""
    if (worded := read_worded(text)) is not None:
        return worded, "it says in words when the serial began or ceased"
    body = _PUBLISHED.sub("", text)
    if _PROSE.search(masked(body)) or not (is_formatted or "-" in masked(body)):
        return [Statement(note=text)], "it is prose, so a note"
    series = _divided(body, ";")
    if len(series) == 2 and (paired := _paired(*series) or _paired(*reversed(series))):
        return [paired], "numbers are paired with dates"
    statements = [statement for each in series for statement in _read_series(each)]
    if not any(statement.first or statement.last for statement in statements):
        return [Statement(note=text)], "no split is sure, so a note"
    if len(series) > 1 and statements[-1].is_one_issue:  # it is what the serial ended with
        statements[-1] = Statement(last=statements[-1].first)
    return statements, "each series is cut at the hyphen that parts its issues"


def _divided(text: str, mark: str) -> list[str]:
    """Divide at a mark, but not inside parentheses or brackets."""
    if mark not in text:
        return [text]
    cuts = [place for place, character in enumerate(masked(text)) if character == mark]
    pieces = (text[a + 1 : b].strip() for a, b in zip([-1, *cuts], [*cuts, None], strict=True))
    return list(filter(None, pieces))


def _read_series(series: str) -> list[Statement]:
    """Read one series, with the parallel numberings that follow its equals signs."""
    statements: list[Statement] = []
    for part in _divided(series, "="):
        statement = _read_run(part)
        if statement.is_one_issue and statements and not statements[0].is_one_issue:
            # A lone parallel number belongs to the issue that it stands beside.
            before = statements[-1]
            statement = (
                Statement(last=statement.first) if before.last else Statement(statement.first)
            )
        statements.append(statement)
    return [statement for statement in statements if any(statement[:3])]


def _read_run(part: str) -> Statement:
    mask = masked(part)
    if not re.search(r"[0-9]|\b[IVXL]+\b", part):
        return Statement(note=part if re.search(r"\w", part) else None)
    both = part.count("-") == 2 and _NUMBERS_AND_DATES.fullmatch(part)
    if both and (run := _paired(both[1], both[2], "{} ({})")):
        return run
    if "-" not in mask:
        return Statement(bare(part), is_one_issue=True)
    both = mask.count("-") == 2 and _NUMBERS_THEN_DATES.fullmatch(mask)
    if both and (run := _paired(part[: both.end(1)], part[both.start(2) :])):
        return run
    ends = None if _COMBINED_ISSUE.fullmatch(part) else cut_run(part)
    return Statement(bare(ends[0]), bare(ends[1])) if ends else Statement(note=part)


def _paired(numbers: str, dates: str, layout: str = "{}, {}") -> Statement | None:
    """Join a run of numbers and a run of dates, end to end."""
    if re.search(f"{YEAR}|=", numbers) or _CAPTION.search(dates) or not _CHRONOLOGY.match(dates):
        return None
    if not re.search("[0-9]", numbers) or re.match(_MONTH, numbers) or not re.search(YEAR, dates):
        return None
    if "-" not in masked(numbers) + masked(dates):
        return Statement(layout.format(bare(numbers), bare(dates)), is_one_issue=True)
    by_number, by_date = cut_run(numbers), cut_run(dates)
    if not (by_number and by_date) or (by_date[1] and not by_number[1]):
        return None
    ends = [(bare(number), bare(date)) for number, date in zip(by_number, by_date, strict=True)]
    first, last = (layout.format(*end) if all(end) else end[0] or end[1] for end in ends)
    return Statement(first, last)

"""Statements in words: `Began with: v. 1 (1990); ceased in 2004.`"""

import re

from .statement import Statement, bare

_CLAUSE = re.compile(
    r"""(?:^|(?<=[.?])\s+|\s*[;,:]\s*(?:and\s)?|\sand\s)
    (?:(?:print|online|electronic|publication)\s(?:(?:version|ed\.|edition|publication)\s)?)?
    (?:(?P<both>began(?:\swith:?|\sin)?\sand\s(?:ceased|ended))
      |(?P<began>beg[aiu]ns?|established|founded|started|commenced)
      |ceased|discontinued|ended)\b
    (?:\s(?:publication|publishing|in\sprint|print(?:\sed\.|\sversion|\spublication)?|online))*
    (?:[\s:]+(?:with|wi?ti?h|in|on)\b)?[\s:]*""",
    re.IGNORECASE | re.VERBOSE,
)
_CITATION = re.compile(r"(?<=[.?)])\s+Cf\..*|\s--.*")
_LEAD_IN = re.compile(r"(?i)^(?:the )?(?:(?:issues?|vols?\.|volumes?|reports?) (?:for|dated):? )?")
_TAIL = re.compile(r"(?:(?<=[0-9?)\]]) issues?|(?<!-)\s*-)(?=[.?]?$)")
_NUMBERED = re.compile(r"(?i)[0-9]|^(?:v|vol|volume|no|number|issue)\b")
# More than a designation: another sentence, or another event in the serial's life.
_MORE_THAN_AN_ISSUE = re.compile(r"(?i);|\b(?:suspended|resumed|merged|absorbed|continued)\b")


def read_worded(text: str) -> list[Statement] | None:
    """Return the statements, or None if the text does not open with such words."""
    body = _CITATION.sub("", text) if "Cf." in text or "--" in text else text
    if not (first := _CLAUSE.match(body)):
        return None
    clauses = [first, *_CLAUSE.finditer(body, first.end())]
    statements: list[Statement] = []
    for clause, following in zip(clauses, [*clauses[1:], None], strict=True):
        end = following.start() if following else len(body)
        _add(statements, clause, body[clause.end() : end], body[clause.start() : end])
    if not any(statement.first or statement.last for statement in statements):
        return [Statement(note=text)]
    return statements


def _add(statements: list[Statement], clause: re.Match[str], rest: str, whole: str) -> None:
    rest, _, remark = rest.partition(";")
    issue = _designation(rest)
    note = remark.strip() if issue else whole.strip(" ;,:")
    if clause["both"] or clause["began"]:
        last = issue if clause["both"] else None
        statements.append(Statement(issue, last, note or None, is_one_issue=bool(last)))
        return
    opened = statements.pop() if statements and not statements[-1].last else Statement()
    notes = "; ".join(filter(None, [opened.note, note]))
    statements.append(Statement(opened.first, issue, notes or None))


def _designation(text: str) -> str | None:
    text = _TAIL.sub("", _LEAD_IN.sub("", text.strip()))
    return bare(text) if _NUMBERED.search(text) and not _MORE_THAN_AN_ISSUE.search(text) else None

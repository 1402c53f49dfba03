"""The rule that the Library of Congress's marc2bibframe2 publishes for splitting a 362."""

from .statement import Statement, tidied


def read_published(text: str, is_formatted: bool) -> tuple[list[Statement], str]:
    """Return the statements, and the reason for reading them so."""
    if not is_formatted:
        return [Statement(note=text)], "indicator 1 is not 0, so a note"
    if ";" in text or "-" not in text:
        return [Statement(note=text)], "it has a semicolon or no hyphen, so a note"
    statements = [_read_part(part.strip(" ")) for part in text.split("=")]
    return list(filter(any, statements)), "each part is cut at its hyphen, where that is clear"


def _read_part(part: str) -> Statement:
    if part.endswith("-"):
        return Statement(first=tidied(part[:-1]))
    if part.startswith("-"):
        return Statement(last=tidied(part[1:]))
    if part.count("-") == 1 or ")-" in part:
        cut = part.index("-") if part.count("-") == 1 else part.index(")-") + 1
        return Statement(tidied(part[:cut]), tidied(part[cut + 1 :]))
    return Statement(note=part or None)

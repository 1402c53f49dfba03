"""What a 362 says of one run of issues, and the tidying of an issue's designation."""

import re
from typing import NamedTuple

_INITIAL = r"(?:^|[ .])[A-Z]\."
_ENDS_IN_INITIAL = re.compile(_INITIAL + "$")
_HAS_INITIAL = re.compile(_INITIAL)
_KEEPS_STOP = re.compile(r"[.?!].*\.$|(?:^|\W)(?:arr|ed|etc|ft|ill|p)\.$")
_ENDS_SENTENCE = re.compile(r"\.$(?:(?<=[0-9)\]?]\.)|(?<=[^\W\d_]{5}\.))")
_BLANKS = re.compile("[ \t\r\n]+")


class Statement(NamedTuple):
    first: str | None = None
    last: str | None = None
    note: str | None = None
    is_one_issue: bool = False

    @property
    def display(self) -> str:
        if self.is_one_issue or not (self.first or self.last):
            return self.first or self.note or ""
        run = f"{self.first or ''} - {self.last or ''}".strip()
        return f"{run} ({self.note.rstrip('.')})" if self.note else run


def collapsed(text: str) -> str:
    is_plain = "  " not in text and text.isprintable()
    return (text if is_plain else _BLANKS.sub(" ", text)).strip(" ")


def tidied(designation: str) -> str | None:
    """Remove the punctuation that cutting a statement leaves, as marc2bibframe2 does."""
    text = collapsed(designation)
    while (shorter := _without_one_mark(text)) != text:
        text = collapsed(shorter)
    if "[" in text and "]" not in text.partition("[")[2]:
        return text + "]"
    if "]" in text and "[" not in text.partition("]")[0]:
        return "[" + text
    return text or None


def _without_one_mark(text: str) -> str:
    if "(" in text and ")" not in text.partition("(")[2]:
        return text.replace("(", "", 1)
    if text.count('"') == 1:
        return text.replace('"', "")
    if ")" in text and "(" not in text.partition(")")[0]:
        return text.replace(")", "", 1)
    if text.endswith((":", ",", "/")):
        return text[:-1]
    if not text.endswith(".") or _ENDS_IN_INITIAL.search(text):
        return text
    return text if _KEEPS_STOP.search(text) and not _HAS_INITIAL.search(text) else text[:-1]


def bare(designation: str) -> str | None:
    """Tidy, and drop as well the full stop that only ends the sentence."""
    return tidied(_ENDS_SENTENCE.sub("", collapsed(designation)))

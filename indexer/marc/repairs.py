"""The note of a repair to a record, and what is put in place of parts that cannot be read."""

import re
from typing import NamedTuple

DEFAULT_LEADER = "00000nam a2200000   4500"
UNKNOWN_CODE = "?"
UNKNOWN_TAG = "???"

# Tab, line feed and carriage return are ordinary text in XML and JSON.
CONTROL_CHARACTER = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f]")


class Repair(NamedTuple):
    """Something that was wrong with a record, and what was done about it."""

    kind: str  # a few fixed words, by which a summary groups repairs
    detail: str
    tag: str | None = None

    def __str__(self) -> str:
        return f"{self.kind}{f' in {self.tag}' if self.tag else ''}: {self.detail}"


def blank_controls(text: str) -> str:
    """Return the text with a blank for each control character."""
    return text if text.isprintable() else CONTROL_CHARACTER.sub(" ", text)

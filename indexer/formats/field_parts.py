"""Fitting the free-form parts of a text format's fields into the shape that MARC gives them."""

import re

from ..marc.fields import DELIMITER, as_character
from ..marc.repairs import UNKNOWN_CODE, Repair

_SEPARATOR = re.compile("[\x1d-\x1f]")


def without_separators(text: str, tag: str | None, repairs: list[Repair]) -> str:
    """Keep text from being taken for the end of a subfield, field or record."""
    if not _SEPARATOR.search(text):
        return text
    repairs.append(Repair("control character", "a MARC separator is made a blank", tag))
    return _SEPARATOR.sub(" ", text)


def has_open_end(text: str) -> bool:
    """A file of lines that is cut short cannot be told from one typed with no last line end."""
    return not text.rstrip(" \t").endswith(("\n", "\r"))


def note_open_end(text: str, repairs: list[Repair]) -> None:
    if has_open_end(text):
        repairs.append(Repair("no line end", "the file may be cut short inside this record"))


def control_field(tag: str, text: str, repairs: list[Repair]) -> str:
    if tag.isdigit() and tag.zfill(3) >= "010":
        repairs.append(Repair("text outside a subfield", "it is put in $a", tag))
        return f"  {DELIMITER}a{text}"
    return text


def indicator(tag: str, text: str, repairs: list[Repair]) -> str:
    if len(text) == 1:
        return text
    mended = text.strip()[:1] or " "
    repairs.append(Repair("bad indicators", f"{text[:20]!r} is made {mended!r}", tag))
    return mended


def subfield_code(tag: str, code: str, repairs: list[Repair]) -> str:
    if character := as_character(code):
        return character
    mended = code.strip() if len(code.strip()) == 1 else UNKNOWN_CODE
    repairs.append(Repair("bad subfield code", f"{code[:20]!r} is made ${mended}", tag))
    return mended

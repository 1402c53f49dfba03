"""Subfield codes of several characters, such as Alma's `created`.

A field's text has room for one character, so each long code is lent one from a private-use plane.
The loan holds within one process, which no field's text ever leaves.
"""

import re
from itertools import count

_LONG_CODE = re.compile(r"[A-Za-z][A-Za-z0-9_]{1,31}")
_LENT = re.compile("\x1f[\U000f0000-\U000fffff]")
_MOST = 50_000

_characters: dict[str, str] = {}
_codes: dict[str, str] = {}
_points = count(0xF0000)


def as_character(code: str) -> str | None:
    """Return what stands for a long code in a field's text, or None if it is no such code."""
    if code not in _characters and _LONG_CODE.fullmatch(code) and len(_codes) < _MOST:
        _codes[character := chr(next(_points))] = code
        _characters.setdefault(code, character)
    return _characters.get(code)


def as_code(character: str) -> str:
    return _codes.get(character, character)


def without_long_codes(field: str) -> str:
    """For the formats that have no room for them."""
    return field if field.isascii() else _LENT.sub("\x1f?", field)

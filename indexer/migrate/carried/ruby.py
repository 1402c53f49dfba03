"""Ruby's methods, where Python's nearest would give another answer."""

import re
from collections.abc import Sequence
from typing import Any

import pymarc

_SPACES = " \t\n\v\f\r"
_BLANKS = _SPACES + "\0"


def is_true(thing: Any) -> bool:
    """Only nil and false are false: "", 0 and [] are true."""
    return thing is not None and thing is not False


def is_blank(thing: Any) -> bool:
    if isinstance(thing, str):
        return not thing.strip()
    return not is_true(thing) or thing in ([], {})


def at(items: Sequence[Any] | None, place: int) -> Any:
    """An item or a character, or None if there is none there."""
    return items[place] if items and -len(items) <= place < len(items) else None


def part(items: Sequence[Any], start: int, length: int) -> Any:
    """`items[start, length]`, which is None if it starts beyond the end."""
    start += len(items) if start < 0 else 0
    return items[start : start + length] if 0 <= start <= len(items) and length >= 0 else None


def span(items: Sequence[Any], start: int, stop: int | None) -> Any:
    """`items[start:stop]`, but None if it starts beyond the end."""
    return items[start:stop] if abs(start) <= len(items) else None


def as_list(thing: Any) -> list[Any]:
    if isinstance(thing, dict):
        return [list(pair) for pair in thing.items()]
    return thing if isinstance(thing, list) else [] if thing is None else [thing]


def compact(items: list[Any]) -> list[Any]:
    return [item for item in items if item is not None]


def flatten(items: list[Any]) -> list[Any]:
    return [each for item in items for each in (flatten(item) if type(item) is list else [item])]


def join(items: list[Any], separator: str = "") -> str:
    return separator.join(join(i, separator) if type(i) is list else to_s(i) for i in items)


def to_s(thing: Any) -> str:
    if isinstance(thing, list):
        return f"[{', '.join(map(_inspect, thing))}]"
    return "" if thing is None else str(thing).lower() if type(thing) is bool else str(thing)


def _inspect(thing: Any) -> str:
    if isinstance(thing, str):
        return '"' + re.sub(r'["\\]', r"\\\g<0>", thing) + '"'
    return "nil" if thing is None else to_s(thing)


def to_i(text: str | None) -> int:
    """The number that a text starts with, or 0."""
    number = re.match(r"\s*[-+]?\d+(?:_\d+)*", text or "", re.ASCII)
    return int(number[0]) if number else 0


def strip(text: str) -> str:
    """A no-break space stays."""
    return text.strip(_BLANKS)


def lstrip(text: str) -> str:
    return text.lstrip(_BLANKS)


def rstrip(text: str) -> str:
    return text.rstrip(_BLANKS)


def downcase(text: str) -> str:
    """A final sigma is not treated apart."""
    return text.replace("Σ", "σ").lower()


def capitalize(text: str) -> str:
    return text[:1].title() + downcase(text[1:])


def casecmp(text: str, other: str) -> int:
    first, second = text.encode().lower(), other.encode().lower()
    return (first > second) - (first < second)


def split(text: str, separator: Any = " ", limit: int = 0) -> list[str]:
    """One blank means any white space. With no limit, empty pieces at the end are dropped."""
    if separator == " " and limit != 1:
        text, separator = text.lstrip(_SPACES), re.compile(f"[{_SPACES}]+")
    elif isinstance(separator, str):
        separator = re.compile(re.escape(separator))
    pieces, start, cuts = [], 0, 0
    for match in separator.finditer(text):
        if match.end() > start and cuts != limit - 1:
            pieces += [text[start : match.start()], *compact(match.groups())]
            start, cuts = match.end(), cuts + 1
    pieces += [text[start:]] if text else []
    while not limit and pieces and not pieces[-1]:
        pieces.pop()
    return pieces


def scan(text: str, pattern: Any) -> list[Any]:
    return [list(match.groups()) or match[0] for match in pattern.finditer(text)]


def search(pattern: Any, text: Any) -> Any:
    """The first match, or None. Nil matches nothing."""
    return pattern.search(text) if isinstance(text, str) else None


def value(field: pymarc.Field) -> str:
    """A control field's text, or a field's subfields run together."""
    return (field.data or "") if field.control_field else "".join(s.value for s in field.subfields)

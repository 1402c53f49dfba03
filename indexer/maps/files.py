"""Reading a translation map's file, as YAML or Java properties, into plain text entries."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from ..errors import BibdexError, ConfigError
from ..formats.typed_text import decode_typed, wide_encoding

ENDINGS = (".yaml", ".yml", ".properties")
MAX_BYTES = 64 << 20
MAX_DEPTH = 20
MAX_ALIASED_VALUES = 1_000_000

_Loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NULLS = ("", "~", "null", "Null", "NULL")
_PROPERTY = re.compile(r"((?:\\.|[^\s=:\\])*)\s*[=:]?\s*(.*)")
_ESCAPE = re.compile(r"\\(?:u([0-9A-Fa-f]{4})|(.))")
_NOT_LATIN_1 = re.compile(
    rb"[\xc0-\xff]{4}"  # a word in another alphabet
    rb"|[A-Za-z][\x82-\x84\x86-\x89\x8b][a-z]|[a-z][\x8a\x8c\x8e\x9f]"  # DOS, and the old Mac
    rb"|[\xc2\xc3][\x80-\xbf]|\xe2\x80"  # UTF-8, with a stray byte elsewhere in the line
)
_ESCAPED = {"t": "\t", "n": "\n", "r": "\r", "f": "\f"}


class _MapError(Exception):
    """A line number, and what is wrong there."""


def read_map(path: Path) -> dict[str, Any]:
    """Return a file's entries. Keys are always text; values are text, None, or lists of them."""
    try:
        if path.stat().st_size > MAX_BYTES:
            raise ConfigError(f"{path} is over the limit of {MAX_BYTES >> 20} MB for a map")
        if path.suffix.lower() == ".properties":
            return _read_properties(decode_typed(from_latin_1(path.read_bytes()), str(path)))
        return _YamlReader(decode_typed(path.read_bytes(), str(path))).read()
    except _MapError as error:
        raise ConfigError(f"{path}, line {error.args[0]}: {error.args[1]}") from None
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise ConfigError(f"{path}, line {line}: not valid YAML: {error.problem}") from None
    except (yaml.YAMLError, OSError) as error:
        raise ConfigError(f"{path}: {error}") from None
    except BibdexError as error:
        raise ConfigError(str(error)) from None


def _without_duplicates(entries: Iterator[tuple[int, str, Any]]) -> dict[str, Any]:
    lines: dict[str, int] = {}
    values: dict[str, Any] = {}
    again = []
    for line, key, value in entries:
        if key in lines and value != values[key]:
            fault = f"duplicate key {key!r}, first given on line {lines[key]} with another value"
            again.append((line, fault))
        lines.setdefault(key, line)
        values.setdefault(key, value)
    if again:
        others = "".join(f"; line {line}: {fault}" for line, fault in again[1:20])
        raise _MapError(again[0][0], again[0][1] + others)
    return values


class _YamlReader:
    """Builds values from the parser's events, so no tag can build an object or type a key."""

    def __init__(self, text: str) -> None:
        self._events: Iterator[Any] = yaml.parse(text, Loader=_Loader)
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._values = self._aliased = 0

    def read(self) -> dict[str, Any]:
        starts = (yaml.ScalarEvent, yaml.CollectionStartEvent, yaml.AliasEvent)
        documents = [
            (_line(event), self._value(event, 0))
            for event in self._events
            if isinstance(event, starts)
        ]
        documents = [(line, value) for line, value in documents if value is not None]
        if len(documents) > 1:
            raise _MapError(documents[1][0], "a second YAML document starts here")
        line, entries = documents[0] if documents else (1, {})
        if not isinstance(entries, dict):
            raise _MapError(line, "a map is lines of `key: value`, with a blank after the colon")
        return entries

    def _value(self, event: Any, depth: int) -> Any:
        line, before = _line(event), self._values
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event.anchor, line)
        if depth > MAX_DEPTH:
            raise _MapError(line, f"nesting is over the limit of {MAX_DEPTH}")
        if event.tag not in (None, "!", "tag:yaml.org,2002:str"):
            raise _MapError(line, f"a map holds only text, so the tag {event.tag} is refused")
        self._values += 1
        value: Any
        if isinstance(event, yaml.ScalarEvent):
            value = None if not event.style and event.value in _NULLS else event.value
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self._value(item, depth + 1) for item in self._until_end()]
        else:
            value = _without_duplicates(self._entries(depth + 1))
        if event.anchor:
            self._anchors[event.anchor] = value, self._values - before
        return value

    def _alias(self, anchor: Any, line: int) -> Any:
        if anchor not in self._anchors:
            raise _MapError(line, f"no anchor &{anchor} stands before this alias")
        value, size = self._anchors[anchor]
        self._values += size
        self._aliased += size
        if self._aliased > MAX_ALIASED_VALUES:
            raise _MapError(line, f"aliases are over the limit of {MAX_ALIASED_VALUES:,} values")
        return value

    def _entries(self, depth: int) -> Iterator[tuple[int, str, Any]]:
        for key in self._until_end():
            if not isinstance(key, yaml.ScalarEvent):
                raise _MapError(_line(key), "a key must be text; put it in quotes")
            yield _line(key), key.value, self._value(next(self._events), depth)

    def _until_end(self) -> Iterator[Any]:
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            yield event


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1


def from_latin_1(data: bytes) -> bytes:
    """Java's own encoding for properties, as Windows extends it. Editors leave files mixed."""

    def as_utf_8(line: bytes) -> bytes:
        with suppress(UnicodeDecodeError):
            return line.decode().encode()
        if line.lstrip()[:1] in b"#!":
            return line.decode("latin-1").encode()
        with suppress(UnicodeDecodeError):
            return line if _NOT_LATIN_1.search(line) else line.decode("cp1252").encode()
        return line

    return data if wide_encoding(data) else b"".join(map(as_utf_8, data.splitlines(keepends=True)))


def _read_properties(text: str) -> dict[str, Any]:
    return _without_duplicates(_properties(text))


def _properties(text: str) -> Iterator[tuple[int, str, str]]:
    lines = enumerate(map(str.strip, text.split("\n")), 1)
    for number, line in lines:
        if not line or line[0] in "#!":
            continue
        while (len(line) - len(line.rstrip("\\"))) % 2:
            line = line[:-1] + next(lines, (0, ""))[1]
        if entry := _PROPERTY.match(line):
            yield number, _unescape(entry[1]), _unescape(entry[2].strip())


def _unescape(text: str) -> str:
    text = _ESCAPE.sub(lambda m: chr(int(m[1], 16)) if m[1] else _ESCAPED.get(m[2], m[2]), text)
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")  # joins pairs

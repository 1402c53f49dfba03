"""Cutting JSON into the objects that each wrap one record, however the lists of them are nested."""

import json
import re
from collections.abc import Iterable, Iterator
from typing import Any

from ...errors import BibdexError
from ..chunks import RawRecord
from ..splitting import MAX_RECORD_BYTES, checked_for_size
from .wrappers import RAW, SIGN, STRING, records_in

_LOOK_AHEAD = 128 << 10
_BETWEEN = " \t\r\n,\0\x1a\x1e\xef\xbb\xbf"
_SCALAR = r"true|false|null|NaN|-?Infinity|-?[0-9][0-9.eE+-]*"
_NO_KEY = r'(?!(?<=\{")\w)'  # a stray quote must not pair with the next wrapper's first
_TOKEN = re.compile(
    rf"[{_BETWEEN}]+|(?P<key>{STRING})\s*:|(?P<text>{STRING}){_NO_KEY}|{_SCALAR}|(?P<mark>.)",
    re.DOTALL,
)
_SIGN = re.compile(SIGN)
_FIRST_KEY = re.compile(rf"\{{\s*({STRING})\s*:")
_DECODER = json.JSONDecoder(strict=False)
_CUT_SHORT = "it is cut short: it ends before its JSON does"


def frame(blocks: Iterable[bytes]) -> Iterator[RawRecord]:
    return _Framer(blocks).pieces()


class _Framer:
    """The text is the bytes as Latin-1, so that each piece goes on exactly as it came."""

    def __init__(self, blocks: Iterable[bytes]) -> None:
        self._blocks = iter(blocks)
        self._text, self._at = "", 0
        self._open: list[tuple[str, str]] = []  # each bracket around this place, and its key
        self._lists = {"", '"records"', '"sourceRecords"'}  # the keys of lists of records
        self._first_key = ""  # of the last sound wrapper
        self._fault: str | None = None

    def pieces(self) -> Iterator[RawRecord]:
        key = ""
        while token := self._token():
            if token["mark"] == "{":
                yield from self._object(key)
            else:
                self._at = token.end()
                if token["mark"]:
                    self._follow(token["mark"], key)
                elif token["text"] and _SIGN.search(token["text"]):
                    yield token["text"].encode("latin-1")
            if token[0].strip(_BETWEEN):
                key = token["key"] or ""
        if self._open or self._fault:
            raise BibdexError(self._fault or _CUT_SHORT)

    def _token(self) -> re.Match[str] | None:
        while len(self._text) - self._at < _LOOK_AHEAD and self._read_on():
            pass
        while (token := _TOKEN.match(self._text, self._at)) and token["mark"] == '"':
            if not self._widen():
                break
        return token

    def _follow(self, mark: str, key: str) -> None:
        if mark == "[":
            self._enter(mark, key)
        elif self._open and self._open[-1][0] + mark in ("[]", "{}"):
            self._open.pop()
        elif not self._fault:
            found = self._text[self._at - 1 : self._at + 29]
            self._fault = f"the JSON around the records is cut short or damaged, at {found!r}"

    def _enter(self, bracket: str, key: str) -> None:
        if len(self._open) >= 1024:
            raise BibdexError("the JSON is nested too deeply")
        self._open.append((bracket, key))

    def _object(self, key: str) -> Iterator[RawRecord]:
        """Go into the object that starts here if it holds several records, or else past it."""
        value, end, has_run_out = self._decode()
        while has_run_out and self._list_ahead() is None and self._widen():
            value, end, has_run_out = self._decode()
        found = [listed for _, listed in records_in(value)]
        if found not in ([], [False]) or (not end and self._list_ahead() is not None):
            self._lists.add(self._list_ahead() or "")
            self._enter("{", key)
            self._at += 1
        elif not end:
            yield self._damaged(has_run_out)
        else:
            if key != f'"{RAW}"' and (found or self._stands_for_a_record(value)):
                self._first_key = self._opening_key() or self._first_key
                yield self._take(end)
            self._at = end

    def _stands_for_a_record(self, value: dict[str, Any]) -> bool:
        """One with no record in it must fail if its like have one, unless it is an empty page."""
        if any(held == [] and f'"{key}"' in self._lists for key, held in value.items()):
            return False
        bracket, key = self._open[-1] if self._open else ("[", "")
        return bracket == "[" and key in self._lists

    def _decode(self) -> tuple[Any, int, bool]:
        """Return the value here and its end, or 0 and whether more text might complete it."""
        try:
            return *_DECODER.raw_decode(self._text, self._at), False
        except json.JSONDecodeError as error:
            return None, 0, error.msg.startswith("Unterm") or error.pos > len(self._text) - 8
        except (ValueError, RecursionError):
            return None, 0, False

    def _list_ahead(self) -> str | None:
        """Return the key of the list, within the object here, that the next record stands in."""
        sign = _SIGN.search(self._text, self._at)
        lists, key = [], ""
        for token in _TOKEN.finditer(self._text, self._at, sign.start() if sign else self._at):
            key = token["key"] or key
            if token["mark"] == "[":
                lists.append(key)
            elif token["mark"] == "]" and lists:
                lists.pop()
        return lists[-1] if lists else None

    def _damaged(self, has_run_out: bool) -> RawRecord:
        """Take all up to the next object that opens as a wrapper does, so that no other is lost."""
        keys = "|".join(map(re.escape, filter(None, [self._first_key, self._opening_key()])))
        opening = rf"(?=\{{\s*(?:{keys or STRING})\s*:)"
        following = re.compile(rf"(?:\n|[,}}\[]\s*){opening}")
        oversize = None
        while not (found := following.search(self._text, self._at + 1)):
            if len(self._text) - self._at > MAX_RECORD_BYTES:
                oversize = oversize or self._take(len(self._text))
                self._at = len(self._text) - 256
            if not self._read_on():
                # The closing brackets go with the last piece, so only its own fault tells a cut.
                self._fault = self._fault or (_CUT_SHORT if has_run_out and not oversize else None)
                self._open.clear()
                break
        end = found.end() if found else len(self._text)
        piece, self._at = oversize or self._take(end), end
        return piece

    def _take(self, end: int) -> RawRecord:
        return checked_for_size(MAX_RECORD_BYTES, self._text[self._at : end].encode("latin-1"))

    def _opening_key(self) -> str | None:
        return opening[1] if (opening := _FIRST_KEY.match(self._text, self._at)) else None

    def _widen(self) -> bool:
        """Double the text ahead, within the limit on a record. Return whether there was more."""
        ahead = len(self._text) - self._at
        wanted = min(2 * ahead, MAX_RECORD_BYTES + 1)
        while len(self._text) - self._at < wanted and self._read_on():
            pass
        return len(self._text) - self._at > ahead

    def _read_on(self) -> bool:
        if (block := next(self._blocks, None)) is not None:
            self._text, self._at = self._text[self._at :] + block.decode("latin-1"), 0
        return block is not None

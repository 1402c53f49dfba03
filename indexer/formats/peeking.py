"""A record's leader and a few of its fields, for the main process, which must keep ahead."""

import re
from collections.abc import Callable, Collection

from ..marc.view import RecordView
from .chunks import ParseOptions, Slot
from .field_parts import has_open_end
from .iso2709 import is_truncated
from .table import FORMATS

LINE_FORMATS = "mrk", "aleph"
OPEN_END = "has no line end after its last line, so it may be cut short"

Peek = Callable[[bytes], RecordView | None]

_XML_FIELD = re.compile(
    rb"""<(?:[\w.-]+:)?(?:leader|controlfield\s+tag=["'](...)["'])\s*>([ -%'-;=-~]*)(</)?"""
)


def peeker(kind: str, tags: Collection[str], options: ParseOptions) -> Peek:
    """Return a function that gives a view with at least these tags, or None for no such record."""
    parse, wanted = FORMATS[kind].parse, [tag.encode() for tag in tags]
    quick = _peek_binary if kind == "binary" else None
    if kind == "xml" and all(tag.startswith("00") for tag in tags):
        quick = _peek_xml

    def peek(raw: bytes) -> RecordView | None:
        try:
            view = (quick and quick(raw, wanted)) or parse(raw, options, [])
        except Exception:  # it will fail in its turn, and say why
            return None
        return view if isinstance(view, RecordView) else None

    return peek


def sign_of_a_cut(kind: str, last: Slot) -> str | None:
    """Judge a file by its last record. XML and JSON arrays are checked as they are framed."""
    if not isinstance(last, bytes):
        return None
    if kind in LINE_FORMATS:
        return OPEN_END if has_open_end(last.decode("latin-1")) else None
    is_cut = kind == "binary" and is_truncated(last)
    if kind == "json" and last.startswith(b"{"):
        is_cut = peeker(kind, (), ParseOptions())(last) is None
    return "ends inside a record" if is_cut else None


def _peek_binary(raw: bytes, wanted: list[bytes]) -> RecordView | None:
    """None where anything is odd, or not ASCII."""
    base = raw.find(b"\x1e") + 1
    if raw[:5] + raw[12:17] != b"%05d%05d" % (len(raw), base) or not raw[:24].isascii():
        return None
    tags, fields = [], []
    for tag in wanted:
        at = 23
        while (at := raw.find(tag, at + 1, base)) > 0:
            if at % 12 == 0:
                numbers, before = raw[at + 3 : at + 12], raw[at - 9 : at] if at > 24 else b"0" * 9
                if not (numbers + before).isdigit():
                    return None
                if int(numbers[4:]) != int(before[:4]) + int(before[4:]):  # it may be another's
                    return None
                start = base + int(numbers[4:])
                field = raw[start : start + int(numbers[:4]) - 1]
                is_sound = raw[start - 1] == 0x1E and raw.find(b"\x1e", start) == start + len(field)
                if not (is_sound and field.isascii()):
                    return None
                tags.append(tag.decode())
                fields.append(field.decode())
    return RecordView(raw[:24].decode(), tags, fields)


def _peek_xml(raw: bytes, wanted: list[bytes]) -> RecordView | None:
    found = [] if b"<!" in raw else _XML_FIELD.findall(raw)
    is_plain = found and not found[0][0] and len(found[0][1]) == 24 and all(e for *_, e in found)
    if not is_plain or raw.count(b"controlfield") != 2 * (len(found) - 1):
        return None
    tags, fields = ([each[part].decode() for each in found[1:]] for part in (0, 1))
    return RecordView(found[0][1].decode(), tags, fields)

"""Reading MARCXML that is plainly written, several times faster than a tree can be built.

The markup between two texts recurs from record to record, so each kind is understood only once.
Whatever is unusual or damaged gives None, and is left to the XML parser.
"""

import re
from typing import NamedTuple

from lxml import etree

from ...errors import RecordError
from ...marc.bounded_cache import BoundedCache
from ...marc.fields import DELIMITER, FIELD_END
from .tree import parse_record

_BLANKS = " \t\r\n"
_LONGEST_MARKUP = 1000
_ORDINARY_BYTES = _BLANKS.encode() + bytes(range(0x20, 0x100))
_BLANK = f"[{_BLANKS}]"
_PREFIX = "(?P<prefix>(?:[a-z][a-z0-9]*:)?)"
_ATTRIBUTE = re.compile(rf"""{_BLANK}+([a-z0-9]+)=("[^\0-\x1f"<>&]*"|'[^\0-\x1f'<>&]*')""")
_START_TAG = re.compile("<(?:[a-z0-9]+:)?([a-z]+)([^>]*)")
_START_OF_RECORD = re.compile(
    f"(?P<tag><{_PREFIX}record(?:{_BLANK}[^<>]*)?)>{_BLANK}*<(?P=prefix)leader"
)
_BETWEEN_TEXTS = re.compile(
    f"{_PREFIX}(?P<closed>record|leader|controlfield|datafield|subfield)"
    f"(?:>{_BLANK}*<(?P=prefix)[a-z]+(?:{_ATTRIBUTE.pattern})*{_BLANK}*)*"
)
_REFERENCE = re.compile("&(?:(amp|lt|gt|quot|apos);|#([0-9]{1,5});|#x([0-9A-Fa-f]{1,4});)?")
_ENTITIES = {"amp": "&", "lt": "<", "gt": ">", "quot": '"', "apos": "'"}
_PARENTS = {"leader": "record", "controlfield": "record", "datafield": "record"}
_PARENTS |= {"subfield": "datafield", "record": ""}


class _Markup(NamedTuple):
    """An end tag and the start tags after it, without the outermost `</` and `>`."""

    closes: str
    leaves_open: str
    opening: str | None  # what stands before its text in a field; None if no text may follow


class _UnusualError(Exception):
    pass


def read_plain(raw: bytes, text: str) -> tuple[str, list[str], list[str]] | None:
    """Return the leader, tags and fields of a record, given as its bytes and as their text."""
    if raw.translate(None, _ORDINARY_BYTES) or "\ufffe" in text or "\uffff" in text:
        return None
    try:
        leader, *fields = _without_markup(text).split(FIELD_END)
    except _UnusualError:
        return None
    return leader.replace("\xa0", " "), [f[:3] for f in fields], [f[3:] for f in fields]


def _without_markup(xml: str) -> str:
    is_open, pieces = "start", []
    for piece in xml.split("</"):
        markup, _, text = piece.rpartition(">")
        closes, leaves_open, opening = _MARKUP[markup]
        if closes != is_open or (opening is None and text and text.strip(_BLANKS)):
            raise _UnusualError
        is_open = leaves_open
        if opening is not None:
            pieces.append(opening + text)
    joined = "".join(pieces)
    if is_open or "<" in joined or "\r" in joined:
        raise _UnusualError
    return _REFERENCE.sub(_character, joined) if "&" in joined else joined


def _understand(markup: str) -> _Markup:
    if len(markup) > _LONGEST_MARKUP:
        raise _UnusualError
    if start := _START_OF_RECORD.fullmatch(markup):
        try:  # a record's own attributes are not read, but they must be well formed
            parse_record(start["tag"] + "/>", start["tag"] + "/>")
        except (etree.XMLSyntaxError, RecordError):
            raise _UnusualError from None
        return _Markup("start", f"{start['prefix']}leader", "")
    if not (between := _BETWEEN_TEXTS.fullmatch(markup)):
        raise _UnusualError
    prefix, closed, opened = between["prefix"], between["closed"], _START_TAG.findall(markup)
    parent = _PARENTS[closed]
    if not opened:
        return _Markup(prefix + closed, parent and prefix + parent, None)
    return _Markup(prefix + closed, prefix + opened[-1][0], _opening(parent, opened))


def _opening(parent: str, tags: list[tuple[str, str]]) -> str:
    """Return the tag, indicators and code that start tags give, as a field holds them."""
    given = [(name, sorted(_ATTRIBUTE.findall(attributes))) for name, attributes in tags]
    shape = " ".join([parent, *(f"{n}({','.join(k for k, _ in pairs)})" for n, pairs in given)])
    values: list[str] = [quoted[1:-1] for _, pairs in given for _, quoted in pairs]
    match shape, values:
        case "datafield subfield(code)", [code] if len(code) == 1 and code != " ":
            return DELIMITER + code
        case "record controlfield(tag)", [tag] if re.fullmatch("00[0-9]|FMT", tag):
            return FIELD_END + tag
        case "record datafield(ind1,ind2,tag) subfield(code)", [first, second, tag, code] if (
            list(map(len, values)) == [1, 1, 3, 1] and code != " "
        ):
            return FIELD_END + tag + first + second + DELIMITER + code
    raise _UnusualError


def _character(reference: re.Match[str]) -> str:
    name, decimal, hexadecimal = reference.groups()
    if name:
        return _ENTITIES[name]
    point = int(decimal) if decimal else int(hexadecimal or "0", 16)
    if not 0x20 <= point < 0xD800:
        raise _UnusualError
    return chr(point)


_MARKUP = BoundedCache(_understand)

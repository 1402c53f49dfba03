"""Finding the records in XML without parsing it, so that damage in one costs no other."""

import re
from collections.abc import Iterable, Iterator

from .chunks import RawRecord
from .splitting import pieces_at, split

PREFIX = rb"(?:[\w.-]+:)?"
MARC_ELEMENT = re.compile(rb"<%b(?:leader|controlfield|datafield)[\s>/]" % PREFIX)
DELETED_HEADER = re.compile(rb"""<%bheader\s[^<>]*status\s*=\s*["']deleted["']""" % PREFIX)

# Searching for the bare name, and only then looking back for its bracket, is five times as fast.
_NAME = re.compile(rb"record(?:\s*>|(?=[\s/]))")
_BEFORE_NAME = re.compile(rb"<(/?)%b" % PREFIX)
_OPENS = re.compile(rb"<%brecord[\s>/]" % PREFIX)
_IS_EMPTY = re.compile(rb"<[^<>]*/>")
_CLOSES = re.compile(rb"</%brecord\s*>\Z" % PREFIX)
_NOT_MARKUP = re.compile(rb"<!(?:--.*?(-->|\Z)|\[CDATA\[.*?(\]\]>|\Z))", re.DOTALL)
_LONGEST_COMMENT = 4 << 20  # one still open after this is taken for damage


def frame(blocks: Iterable[bytes]) -> Iterator[RawRecord]:
    """Yield each innermost `record` element, and any MARC that stands outside one."""
    is_withdrawn = False
    for piece in split(blocks, _cut):
        if not isinstance(piece, bytes):
            yield piece
        elif not piece.isspace() and piece:
            opens, closes = _OPENS.match(piece), _CLOSES.search(piece[-80:])
            if opens and (closes or _IS_EMPTY.match(piece)):
                if not is_withdrawn:
                    yield piece
            elif MARC_ELEMENT.search(without_comments(piece)):
                yield piece
            elif opens and DELETED_HEADER.search(piece):  # an envelope, with the record inside
                is_withdrawn = True
                yield piece
            elif opens or closes:
                is_withdrawn = False


def without_comments(xml: bytes, is_whole: bool = True) -> bytes:
    """Blank out comments and CDATA, where what looks like a tag is none."""

    def blank(match: re.Match[bytes]) -> bytes:
        is_open = not (match[1] or match[2])
        is_damage = is_open and (is_whole or len(match[0]) > _LONGEST_COMMENT)
        return match[0] if is_damage else b" " * len(match[0])

    return _NOT_MARKUP.sub(blank, xml) if b"!" in xml else xml


def _cut(buffer: bytes, has_ended: bool) -> list[bytes]:
    """Cut before each start tag of a record, and after each end tag."""
    markup = without_comments(buffer, has_ended)
    places = []
    for name in _NAME.finditer(markup):
        bracket = markup.rfind(b"<", max(name.start() - 64, 0), name.start())
        if bracket < 0 or not (tag := _BEFORE_NAME.fullmatch(markup, bracket, name.start())):
            continue
        if not tag[1]:
            places.append(bracket)
        elif name[0].endswith(b">"):
            places.append(name.end())
    return pieces_at(buffer, [place for place in places if place])

"""Finding the records in XML without parsing it, so that damage in one costs no other."""

import re
from collections.abc import Iterable, Iterator

from ..chunks import Harvested, RawRecord, Unreadable
from ..splitting import pieces_at, split
from .envelope import PREFIX, Envelope
from .oai_headers import DELETED_HEADER, HEADER, Listing, identifier_in

MARC_ELEMENT = re.compile(rb"<%b(?:leader|controlfield|datafield)[\s>/]" % PREFIX)

# Searching for the bare name, and only then looking back for its bracket, is five times as fast.
_NAME = re.compile(rb"record(?:\s*>|(?=[\s/]))")
_BEFORE_NAME = re.compile(rb"<(/?)%b" % PREFIX)
_OPENS = re.compile(rb"<%brecord[\s>/]" % PREFIX)
_IS_EMPTY = re.compile(rb"<[^<>]*/>")
_CLOSES = re.compile(rb"</%brecord\s*>\Z" % PREFIX)
_RECORD_TAG = re.compile(rb"<(/?)%brecord[\s>]" % PREFIX)
_ROOT_END = re.compile(rb"</%bcollection\s*>" % PREFIX)
_NOT_MARKUP = re.compile(rb"<!(?:--.*?(-->|\Z)|\[CDATA\[.*?(\]\]>|\Z))", re.DOTALL)
_LONGEST_COMMENT = 4 << 20  # one still open after this is taken for damage


def frame(blocks: Iterable[bytes], listing: Listing | None = None) -> Iterator[RawRecord]:
    """Yield each innermost `record` element, and whatever else must not be passed over."""
    envelope, listing = Envelope(), listing or Listing()
    identifier, is_withdrawn, is_first = None, False, False  # of the OAI-PMH header in force
    for piece in split(blocks, _cut):
        if not isinstance(piece, bytes):
            yield piece
        elif _OPENS.match(piece) and (_CLOSES.search(piece[-80:]) or _IS_EMPTY.fullmatch(piece)):
            # Where a leader comes before any header, the rest need not be searched.
            if piece[piece.find(b"eader") - 1] != ord("l") and HEADER.search(piece):
                listing.follow(piece, without_comments(piece))
                yield as_delete(piece)
            elif not is_withdrawn:
                yield Harvested.of(piece, identifier, is_first=is_first) if identifier else piece
                is_first = False
        elif not piece.isspace():
            markup = without_comments(piece)
            listing.follow(piece, markup)
            is_withdrawn = bool(DELETED_HEADER.search(markup))  # its record may follow, inside it
            if _RECORD_TAG.search(markup):
                identifier, is_first = identifier_in(piece, markup), True
            for raw in _outside_a_record(piece, markup, envelope, is_withdrawn):
                yield as_delete(raw) if isinstance(raw, bytes) else raw
    envelope.check_end()


def as_delete(raw: bytes) -> bytes:
    """Mark what holds a deleted header, so that a run can check it before it is applied."""
    if not DELETED_HEADER.search(markup := without_comments(raw)):
        return raw
    return Harvested.of(raw, identifier_in(raw, markup) or "", is_withdrawn=True)


def _outside_a_record(
    piece: bytes, markup: bytes, envelope: Envelope, is_withdrawn: bool
) -> Iterator[RawRecord]:
    if MARC_ELEMENT.search(markup):  # a record that has lost a tag of its own
        if root_end := _ROOT_END.search(markup):
            envelope.follow(root_end[0])
        yield piece
    elif not envelope.follow(markup):
        yield Unreadable(piece, f"this is not XML, and stands among it: {piece.strip()[:30]!r}")
    elif is_withdrawn or (_IS_EMPTY.match(piece) and _OPENS.match(piece)):
        yield piece


def without_comments(xml: bytes, is_whole: bool = True) -> bytes:
    """Blank out comments and CDATA, where what looks like a tag is none."""

    def blank(match: re.Match[bytes]) -> bytes:
        is_open = not (match[1] or match[2])
        tags = b"".join(slash or b"<" for slash in _RECORD_TAG.findall(match[0]))
        # One that starts inside a record and runs on into another is damage, not a comment.
        is_damage = tags.startswith(b"/") and b"<" in tags
        if is_damage or (is_open and (is_whole or len(match[0]) > _LONGEST_COMMENT)):
            return match[0]
        return b" " * len(match[0])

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

"""Finding the records of an ISO 2709 file by their terminators, since lengths often lie."""

import re
from collections.abc import Iterable, Iterator

from ..chunks import RawRecord
from ..splitting import pieces_at, split

RECORD_END = b"\x1d"
PADDING = b" \t\r\n\0\x1a\xef\xbb\xbf"

_LEADER_AND_DIRECTORY = re.compile(
    rb"[0-9]{5}[^0-9]{3}[ -~]{4}(?P<base>[0-9]{5})[^\x1d\x1e]{7}(?:[ -~]{3}[0-9]{9})+\x1e"
)


def frame(blocks: Iterable[bytes]) -> Iterator[RawRecord]:
    """Yield each record with its terminator, and with any padding that came before it."""
    held: bytes | None = None  # a piece shorter than its leader says, which may go on
    for piece in split(blocks, _cut):
        if held is not None:
            start, held = held, None
            if isinstance(piece, bytes) and _continues(start, piece):
                yield start + piece
                continue
            yield from _records_within(start)
        if not isinstance(piece, bytes) or piece[:5] == b"%05d" % len(piece):
            yield piece
        elif piece.strip(PADDING + RECORD_END):
            held = piece
    if held is not None:
        yield from _records_within(held)


def _cut(buffer: bytes, _: bool) -> list[bytes]:
    records, start = [], 0
    while end := buffer.find(RECORD_END, start) + 1:  # `split` would mean a second copy of each
        records.append(buffer[start:end])
        start = end
    return [*records, buffer[start:]]


def _continues(start: bytes, piece: bytes) -> bool:
    """Whether a stray terminator has cut one record into these two pieces."""
    start = start.lstrip(PADDING)
    if not start[:5].isdigit() or _LEADER_AND_DIRECTORY.match(piece.lstrip(PADDING)):
        return False
    return len(start) + len(piece) - int(start[:5]) in (0, 1) and len(piece) > 1


def _records_within(piece: bytes) -> list[bytes]:
    """Divide records that have run together because a terminator is missing."""
    padding = len(piece) - len(piece.lstrip(PADDING))
    starts = [
        match.start()
        for match in _LEADER_AND_DIRECTORY.finditer(piece, padding + 1)
        if int(match["base"]) == len(match[0])
    ]
    return pieces_at(piece, starts)

"""Cutting a stream of blocks into raw records, in bounded memory. Each format says where to cut."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial

from .chunks import RawRecord, Unreadable

MAX_RECORD_BYTES = 16 << 20
_KEPT_OF_OVERSIZE = 64 << 10

# Takes a buffer, and whether the stream has ended. Returns pieces, the last of them unfinished.
Cut = Callable[[bytes, bool], list[bytes]]


def split(blocks: Iterable[bytes], cut: Cut, limit: int = MAX_RECORD_BYTES) -> Iterator[RawRecord]:
    """Yield the pieces that `cut` finds. One that is over the limit comes as `Unreadable`."""
    within_limit = partial(checked_for_size, limit)
    waiting: list[bytes] = []
    size = wanted = 0
    is_skipping = False  # the rest of a piece that is over the limit
    for block in blocks:
        waiting.append(block)
        size += len(block)
        if size < wanted:
            continue
        *pieces, rest = cut(b"".join(waiting), False)
        if pieces and is_skipping:
            pieces, is_skipping = pieces[1:], False
        yield from pieces if size <= limit else map(within_limit, pieces)
        if len(rest) > limit and not is_skipping:
            yield within_limit(rest)
            is_skipping = True
        waiting = [rest[-256:] if is_skipping else rest]
        size = len(waiting[0])
        # Waiting for the buffer to double keeps a long piece from being searched over and over.
        wanted = min(2 * size, limit + 1)
    pieces = cut(b"".join(waiting), True)
    yield from map(within_limit, filter(None, pieces[1:] if is_skipping else pieces))


def cut_before(boundary: re.Pattern[bytes]) -> Cut:
    """Return a cut that starts a piece at each match."""

    def cut(buffer: bytes, _: bool) -> list[bytes]:
        return pieces_at(buffer, [match.start() for match in boundary.finditer(buffer, 1)])

    return cut


def cut_after(boundary: re.Pattern[bytes]) -> Cut:
    """Return a cut that ends a piece with each match."""

    def cut(buffer: bytes, _: bool) -> list[bytes]:
        return pieces_at(buffer, [match.end() for match in boundary.finditer(buffer)])

    return cut


def cut_lines(buffer: bytes, _: bool) -> list[bytes]:
    return buffer.splitlines(keepends=True) or [b""]


def pieces_at(buffer: bytes, places: list[int]) -> list[bytes]:
    return [buffer[start:end] for start, end in zip([0, *places], [*places, None], strict=True)]


def checked_for_size(limit: int, piece: bytes) -> RawRecord:
    """Return the piece, or its start as `Unreadable` if it is over the limit."""
    if len(piece) <= limit:
        return piece
    reason = (
        f"the record is over the limit of {limit >> 20} MB, or has no terminator; "
        f"only its first {_KEPT_OF_OVERSIZE >> 10} kB are kept"
    )
    return Unreadable(piece[:_KEPT_OF_OVERSIZE], reason)

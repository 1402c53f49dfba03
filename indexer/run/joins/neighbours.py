"""Joining a bib with the records that follow it, across the ends of chunks and of files."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from ...formats.chunks import JOINED, Chunk, Group, Member, Unreadable
from ...formats.splitting import MAX_RECORD_BYTES
from ...holdings.layout import Layout
from ...marc.repairs import Repair
from .identities import CONTROL_NUMBER, Identifier, Identity

NO_BIB = "holdings record with no bib"

Identified = tuple[Chunk, list[Identity | None]]


@dataclass
class _Bib:
    chunk: Chunk
    index: int
    identity: Identity
    members: list[Member] = field(default_factory=list)
    size: int = 0


def join_neighbours(
    chunks: Iterator[Chunk], identifier: Identifier, layout: Layout
) -> Iterator[Identified]:
    """Yield the same chunks. A bib's place gets its group, and its followers' places a mark."""
    waiting: list[Identified] = []  # from the chunk of the bib that may still gain followers
    bib: _Bib | None = None
    for chunk in chunks:
        identities = identifier.identify(chunk)
        for index, identity in enumerate(identities):
            if identity is None:  # damage may stand among a bib's followers, but no delete
                if getattr(chunk.records[index], "is_withdrawn", False):
                    _close(bib)
                    bib = None
                continue
            if bib and follows(identity, bib.identity, layout):
                _add(bib, chunk, index)
            elif identity.is_holdings:
                _pass_over_orphan(chunk, index, identity)
            else:
                _close(bib)
                bib = _Bib(chunk, index, identity)
                continue
            identities[index] = None
        waiting.append((chunk, identities))
        if (
            bib
            and len(waiting) > 1
            and chunk.records
            and JOINED not in chunk.records
            and bib.chunk is not chunk
        ):
            _close(bib)  # a whole chunk has gone by, and to wait on would fill memory
            bib = None
        while waiting and not (bib and bib.chunk is waiting[0][0]):
            yield waiting.pop(0)
    _close(bib)
    yield from waiting


def attach(chunk: Chunk, index: int, members: list[Member]) -> None:
    """Add records to the bib or group in this place."""
    raw = chunk.records[index]
    if isinstance(raw, bytes):
        raw = Group([Member(chunk.format, chunk.encoding, raw)])
    if not isinstance(raw, Group):
        return
    members = raw.members + members
    chunk.records[index] = Group(members)
    if sum(len(each.data) for each in members) > MAX_RECORD_BYTES:
        reason = (
            f"with the records joined to it, it is over the limit of {MAX_RECORD_BYTES >> 20} MB; "
            "only its start is kept"
        )
        chunk.records[index] = Unreadable(members[0].data[: 64 << 10], reason)


def follows(record: Identity, bib: Identity, layout: Layout) -> bool:
    """Say whether a record that comes after a bib is its holdings record, or a further part."""
    if record.is_holdings:
        if not (bib.keys and (key := bib.keys[0]) in record.keys):
            return False
        # A holdings record's own number may equal some bib's, so a link of that shape decides.
        return record.keys[0] == key or _shape(record.keys[0]) != _shape(key)
    if not layout.joins_split_records:
        return False
    numbers = [CONTROL_NUMBER.values(each.view)[:1] for each in (record, bib)]
    times = {each.view.first("005") for each in (record, bib)} - {None}
    is_deleted = "d" in (record.view.leader[5], bib.view.leader[5])
    return bool(numbers[0]) and numbers[0] == numbers[1] and len(times) < 2 and not is_deleted


def _shape(key: str) -> str:
    return re.sub("[0-9]", "", key)


def _add(bib: _Bib, chunk: Chunk, index: int) -> None:
    raw, chunk.records[index] = chunk.records[index], JOINED
    if bib.size <= MAX_RECORD_BYTES and isinstance(raw, bytes):
        bib.members.append(Member(chunk.format, chunk.encoding, raw))
        bib.size += len(raw)


def _close(bib: _Bib | None) -> None:
    if bib and bib.members:
        attach(bib.chunk, bib.index, bib.members)


def _pass_over_orphan(chunk: Chunk, index: int, identity: Identity) -> None:
    chunk.records[index] = NO_BIB
    bib = f"its bib {identity.keys[0]!r}" if identity.keys else "any bib that it names"
    detail = f"record {chunk.position_in_input + index} does not follow {bib}"
    cure = "For holdings records in another order, give their file as --holdings"
    chunk.warnings.append(Repair(NO_BIB, f"{detail}. {cure}"))

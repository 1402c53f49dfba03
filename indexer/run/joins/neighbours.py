"""Joining a bib with the records that follow it, across the ends of chunks and of files."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import compress, count
from operator import eq
from typing import NamedTuple

from ...formats.chunks import (
    JOINED,
    Chunk,
    Group,
    Member,
    ParseOptions,
    Slot,
    Unreadable,
)
from ...formats.framing import MAX_RECORD_BYTES
from ...formats.peeking import peeker
from ...formats.table import FORMATS, OTHER_XML
from ...holdings.layout import Key, Layout
from ...holdings.merging import is_holdings_record
from ...marc.repairs import Repair
from ...marc.view import RecordView
from ...outcomes import Entry, MappedChunk
from ...rules.rulebook import Rulebook

_HOST_OF_PART, CONTROL_NUMBER = Key("773w"), Key("001")


class Identity(NamedTuple):
    view: RecordView  # with only the fields that joins read
    is_holdings: bool
    keys: list[str]  # a bib's own, or those by which a holdings record names its bib


class Identifier:
    def __init__(self, rulebook: Rulebook) -> None:
        self._layout = layout = rulebook.layout
        self._encoding = rulebook.settings["marc_source.encoding"]
        self._tags = layout.bib_key.tags | layout.holding_key.tags | {"001"}
        if layout.joins_split_records:
            self._tags |= {"005"}
        if rulebook.settings["marc_source.hosts"]:
            self._tags |= {"003", "773"} | layout.host_key.tags | layout.part_key.tags

    def identify(self, chunk: Chunk) -> list[Identity | None]:
        """None is for a record that cannot be read, or cannot be joined."""
        if chunk.format not in FORMATS or chunk.format == OTHER_XML:
            return [None] * len(chunk.records)
        peek = peeker(chunk.format, self._tags, ParseOptions(self._encoding or chunk.encoding))
        identities: list[Identity | None] = []
        for raw in chunk.records:
            is_record = isinstance(raw, bytes) and not getattr(raw, "is_withdrawn", False)
            if view := peek(raw) if is_record else None:  # type: ignore[arg-type]
                is_holdings = is_holdings_record(view)
                key = self._layout.holding_key if is_holdings else self._layout.bib_key
                identities.append(Identity(view, is_holdings, key.values(view)))
            else:
                identities.append(None)
        return identities


def keys_of_host(host: Identity, layout: Layout) -> list[str]:
    """A host is found by each part that it names, and by its own number, for a part's 773."""
    parts = [f"part {key}" for key in layout.host_key.numbers(host.view)]
    return parts + [f"host {key}" for key in CONTROL_NUMBER.numbers(host.view)]


def keys_to_hosts(bib: Identity, layout: Layout) -> list[str]:
    own = [f"part {key}" for key in layout.part_key.numbers(bib.view)]
    return own + [f"host {key}" for key in _HOST_OF_PART.numbers(bib.view)]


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


SAME_001 = Repair(
    "neighbours with one 001",
    "only one is kept. If they are parts of one record, or a bib and its holdings, join them: "
    "give -c symphony or -c mfhd, or declare join_split_records() or join_holdings()",
)


class Neighbours:
    def __init__(self) -> None:
        self._last_number: str | None = None
        self._last_entry: Entry | None = None
        self._last_record: Slot | None = None

    def with_one_001(self, chunk: Chunk, mapped: MappedChunk) -> Iterator[int]:
        """Yield the index of each record that repeats the one before, in this chunk or the last."""
        if not (numbers := mapped.control_numbers):
            return
        repeats = compress(count(), map(eq, [self._last_number, *numbers], numbers))
        if indexes := [index for index in repeats if numbers[index]]:
            entries = {-1: self._last_entry} | {entry[0]: entry for entry in mapped.entries}
            for index in indexes:
                before = chunk.records[index - 1] if index else self._last_record
                if chunk.records[index] == before:  # a mere copy, so nothing is lost
                    continue
                pair = list(filter(None, map(entries.get, (index - 1, index))))
                # A delete is no part, and where the id is not the 001, both may be kept.
                if len({key for _, key, _ in pair}) < 2 and all(e[2] is not None for e in pair):
                    yield index
        last = mapped.entries[-1] if mapped.entries else None
        self._last_number, self._last_record = numbers[-1], chunk.records[-1]
        self._last_entry = last if last and last[0] == len(numbers) - 1 else None

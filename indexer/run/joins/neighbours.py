"""Joining a bib with the records that follow it, across the ends of chunks and of files."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ...formats.chunks import (
    JOINED,
    Chunk,
    Group,
    Member,
    ParseOptions,
    Unreadable,
)
from ...formats.framing import MAX_RECORD_BYTES
from ...formats.peeking import peeker
from ...formats.table import FORMATS, OTHER_XML
from ...holdings.layout import Key, Layout
from ...holdings.merging import is_holdings_record
from ...marc.repairs import Repair
from ...marc.view import RecordView
from ...rules.rulebook import Rulebook

NO_BIB = "holdings record with no bib"

_HOST_OF_PART = Key("773w")
_CONTROL_NUMBER = Key("001")


class KeyedRecord(NamedTuple):
    """A raw record's keys, and what else joins need to know about it."""

    view: RecordView  # with only the fields that joins read
    is_holdings: bool
    keys: list[str]  # a bib's own, or those by which a holdings record names its bib


class KeyReader:
    """Reads the keys of raw records, without parsing the rest."""

    def __init__(self, rulebook: Rulebook) -> None:
        self._layout = layout = rulebook.layout
        self._encoding = rulebook.settings["marc_source.encoding"]
        self._tags = layout.bib_key.tags | layout.holding_key.tags | {"001"}
        if layout.joins_split_records:
            self._tags |= {"005"}
        if rulebook.settings["marc_source.hosts"]:
            self._tags |= {"003", "773"} | layout.host_key.tags | layout.part_key.tags

    def read(self, chunk: Chunk) -> list[KeyedRecord | None]:
        """Return each record's keys; None for a record that cannot be read or joined."""
        if chunk.format not in FORMATS or chunk.format == OTHER_XML:
            return [None] * len(chunk.records)
        peek = peeker(chunk.format, self._tags, ParseOptions(self._encoding or chunk.encoding))
        keyed: list[KeyedRecord | None] = []
        for raw in chunk.records:
            is_record = isinstance(raw, bytes) and not getattr(raw, "is_withdrawn", False)
            if view := peek(raw) if is_record else None:  # type: ignore[arg-type]
                is_holdings = is_holdings_record(view)
                key = self._layout.holding_key if is_holdings else self._layout.bib_key
                keyed.append(KeyedRecord(view, is_holdings, key.values(view)))
            else:
                keyed.append(None)
        return keyed


def keys_of_host(host: KeyedRecord, layout: Layout) -> list[str]:
    """Return the keys that find a host: each part that it names, and its own number for a 773."""
    parts = [f"part {key}" for key in layout.host_key.numbers(host.view)]
    return parts + [f"host {key}" for key in _CONTROL_NUMBER.numbers(host.view)]


def keys_to_hosts(bib: KeyedRecord, layout: Layout) -> list[str]:
    """Return the keys with which to look for the hosts of a bib."""
    own = [f"part {key}" for key in layout.part_key.numbers(bib.view)]
    return own + [f"host {key}" for key in _HOST_OF_PART.numbers(bib.view)]


@dataclass
class _Bib:
    """A bib, and the records after it that have been joined to it so far."""

    chunk: Chunk
    index: int
    record: KeyedRecord
    members: list[Member] = field(default_factory=list)
    size: int = 0


def join_neighbours(
    chunks: Iterator[Chunk], key_reader: KeyReader, layout: Layout
) -> Iterator[tuple[Chunk, list[KeyedRecord | None]]]:
    """Yield the same chunks. A bib's place gets its group, and its followers' places a mark."""
    # These start at the chunk of the bib that may still gain followers.
    waiting: list[tuple[Chunk, list[KeyedRecord | None]]] = []
    bib: _Bib | None = None
    for chunk in chunks:
        keyed = key_reader.read(chunk)
        for index, record in enumerate(keyed):
            if record is None:  # damage may stand among a bib's followers, but no delete
                if getattr(chunk.records[index], "is_withdrawn", False):
                    _close(bib)
                    bib = None
                continue
            if bib and follows(record, bib.record, layout):
                _add(bib, chunk, index)
            elif record.is_holdings:
                _skip_orphan(chunk, index, record)
            else:
                _close(bib)
                bib = _Bib(chunk, index, record)
                continue
            keyed[index] = None
        waiting.append((chunk, keyed))
        has_no_follower = chunk.records and JOINED not in chunk.records
        if bib and bib.chunk is not chunk and len(waiting) > 1 and has_no_follower:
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


def follows(record: KeyedRecord, bib: KeyedRecord, layout: Layout) -> bool:
    """Say whether a record that comes after a bib is its holdings record, or a further part."""
    if record.is_holdings:
        if not (bib.keys and (key := bib.keys[0]) in record.keys):
            return False
        # A holdings record's own number may equal some bib's, so a link of that shape decides.
        return record.keys[0] == key or _shape(record.keys[0]) != _shape(key)
    if not layout.joins_split_records:
        return False
    numbers = [_CONTROL_NUMBER.values(each.view)[:1] for each in (record, bib)]
    times = {each.view.first("005") for each in (record, bib)} - {None}
    is_deleted = "d" in (record.view.leader[5], bib.view.leader[5])
    return bool(numbers[0]) and numbers[0] == numbers[1] and len(times) < 2 and not is_deleted


def _shape(key: str) -> str:
    return re.sub("[0-9]", "", key)


def _add(bib: _Bib, chunk: Chunk, index: int) -> None:
    raw = chunk.records[index]
    chunk.records[index] = JOINED
    if bib.size <= MAX_RECORD_BYTES and isinstance(raw, bytes):
        bib.members.append(Member(chunk.format, chunk.encoding, raw))
        bib.size += len(raw)


def _close(bib: _Bib | None) -> None:
    if bib and bib.members:
        attach(bib.chunk, bib.index, bib.members)


def _skip_orphan(chunk: Chunk, index: int, record: KeyedRecord) -> None:
    chunk.records[index] = NO_BIB
    bib = f"its bib {record.keys[0]!r}" if record.keys else "any bib that it names"
    detail = f"record {chunk.position_in_input + index} does not follow {bib}"
    cure = "For holdings records in another order, give their file as --holdings"
    chunk.warnings.append(Repair(NO_BIB, f"{detail}. {cure}"))

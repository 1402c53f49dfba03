"""Taking out of a chunk, before it is mapped, the records whose outcome is known."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from hashlib import sha256

from ..formats.chunks import UNCHANGED, Chunk, Group, Harvested, Slot, Unreadable
from ..sources.id_lists import ID_LIST
from .ledger import Ledger, Other
from .plan import Reading

DIGEST_BYTES = 16

_ENOUGH_TO_MAP, _MOST_JOINED = 100, 6  # records, and chunks
_PRESENT = """
    SELECT record, number, id, source FROM documents
    WHERE rules = ? AND +standing != 1 AND record IN ({})
"""
_OTHERS = "SELECT number, record, rules, outcome, id FROM others WHERE record IN ({})"


@dataclass
class Screened:
    chunk: Chunk  # as it was read
    reading: Reading | None  # None for what is left over of a file of holdings or hosts
    digests: list[bytes | None]  # of each record
    present: dict[bytes, tuple[int, str, int]]  # by digest: its row's number, id and source
    others: dict[bytes, Other]
    is_put_off: bool = False  # and so out of its turn

    @property
    def source(self) -> int | None:
        return self.reading.source.number if self.reading else None

    def harvested(self, index: int) -> Harvested | None:
        raw = self.chunk.records[index]
        first = raw.members[0].data if isinstance(raw, Group) else raw
        return first if type(first) is Harvested else None

    def identifier(self, index: int) -> str | None:
        return raw.identifier if (raw := self.harvested(index)) else None

    def to_map(self, rules: int) -> Chunk:
        known = self.present.keys() | {k for k, each in self.others.items() if each.rules == rules}
        is_list = self.chunk.format == ID_LIST  # whose ids need no rule
        records = [
            UNCHANGED if is_list or digest in known else raw
            for raw, digest in zip(self.chunk.records, self.digests, strict=True)
        ]
        return replace(self.chunk, records=records)


def screen(chunk: Chunk, reading: Reading | None, ledger: Ledger, *, looks_up: bool) -> Screened:
    digests = digests_of(chunk)
    keys = [each for each in digests if each] if looks_up else []
    present = {row[0]: row[1:] for row in ledger.state.among(_PRESENT, keys, ledger.rules)}
    rest = [each for each in keys if each not in present]
    others = {row[1]: Other(*row) for row in ledger.state.among(_OTHERS, rest)}
    return Screened(chunk, reading, digests, present, others)


def gathered(all_screened: Iterable[Screened]) -> Iterator[Screened]:
    """Join neighbours that have little to map, as each chunk costs a request to Solr."""
    waiting: list[Screened] = []
    for each in all_screened:
        if waiting and not _continues(each.chunk, waiting[-1].chunk):
            yield _joined(waiting)
            waiting = []
        waiting.append(each)
        unknown = sum(len(one.digests) - len(one.present) for one in waiting)
        if unknown >= _ENOUGH_TO_MAP or len(waiting) == _MOST_JOINED:
            yield _joined(waiting)
            waiting = []
    if waiting:
        yield _joined(waiting)


def _continues(chunk: Chunk, last: Chunk) -> bool:
    kinds = {(each.origin, each.input_name, each.format, each.encoding) for each in (chunk, last)}
    is_next = chunk.position_in_input == last.position_in_input + len(last.records)
    return len(kinds) == 1 and is_next and not last.error


def _joined(parts: list[Screened]) -> Screened:
    whole, *rest = parts
    for each in rest:
        whole.chunk = replace(
            whole.chunk,
            records=whole.chunk.records + each.chunk.records,
            warnings=whole.chunk.warnings + each.chunk.warnings,
            progress=each.chunk.progress,
            error=each.chunk.error,
        )
        whole.digests += each.digests
        whole.present |= each.present
        whole.others |= each.others
    return whole


def digests_of(chunk: Chunk) -> list[bytes | None]:
    declared = (chunk.encoding or "").encode()
    return [
        sha256(raw).digest()[:DIGEST_BYTES]
        if type(raw) is bytes and not declared
        else _digest(raw, declared)
        for raw in chunk.records
    ]


def _digest(raw: Slot, declared: bytes) -> bytes | None:
    """All that the rules could see of it goes in: its identifier, and what is joined to it."""
    if isinstance(raw, str):
        return None
    if isinstance(raw, Group):
        parts = [
            b"%d%b" % (each.is_host, _digest(each.data, (each.encoding or "").encode()) or b"")
            for each in raw.members
        ]
    elif isinstance(raw, Unreadable):
        parts = [raw.data, raw.reason.encode(errors="replace")]
    else:
        parts = [declared, raw, raw.identifier.encode() if type(raw) is Harvested else b""]
    return sha256(b"\0".join(parts)).digest()[:DIGEST_BYTES]

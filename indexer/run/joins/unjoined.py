"""Noticing neighbours that may be one record, where nothing has joined them."""

from collections.abc import Iterator
from itertools import compress, count
from operator import eq

from ...formats.chunks import Chunk, Slot
from ...marc.repairs import Repair
from ...outcomes.mapped import Entry, MappedChunk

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

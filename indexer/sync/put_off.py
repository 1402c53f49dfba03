"""Known records that may yet have the last word on their id, and so wait for the end of the input.

A dump may have several versions of a record. To send each would write an unchanged one twice.
"""

import pickle
from collections.abc import Iterator
from dataclasses import replace

from ..formats.chunks import Chunk
from .state import State


class PutOff:
    def __init__(self, state: State) -> None:
        self._state = state
        self._is_in_use = False
        state.change("CREATE TEMP TABLE put_off (id TEXT UNIQUE, chunk BLOB)")

    def add(self, key: str, chunk: Chunk, index: int) -> None:
        alone = replace(
            chunk,
            records=[chunk.records[index]],
            position=chunk.position + index,
            position_in_input=chunk.position_in_input + index,
            warnings=[],
            error=None,
        )
        self._is_in_use = True
        self._state.change("REPLACE INTO put_off VALUES (?, ?)", key, pickle.dumps(alone))

    def cancel(self, key: str) -> None:
        if self._is_in_use:
            self._state.change("DELETE FROM put_off WHERE id = ?", key)

    def is_waiting(self) -> bool:
        return bool(self._state.value("SELECT 1 FROM put_off LIMIT 1"))

    def take(self) -> Iterator[Chunk]:
        """Yield each record that nothing came after, as a chunk of its own."""
        self._is_in_use = False
        while rows := self._state.rows("SELECT rowid, chunk FROM put_off ORDER BY 1 LIMIT 100"):
            self._state.change("DELETE FROM put_off WHERE rowid <= ?", rows[-1][0])
            yield from (pickle.loads(chunk) for _, chunk in rows)

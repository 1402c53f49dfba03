"""Records that wait on disk to be looked up by key, in flat memory."""

import os
import sqlite3
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from ...errors import BibdexError
from ...formats.chunks import Member

_KEYS_AT_ONCE = 500


class SideFile:
    """Records are known by their number, from 0."""

    def __init__(self) -> None:
        self.is_used = bytearray()
        self._kinds: dict[tuple[str, str | None], int] = {}  # formats and encodings
        self._size = 0
        with _reporting_faults():
            self._data = tempfile.TemporaryFile()  # noqa: SIM115
            self._index = sqlite3.connect("")
            self._index.execute("CREATE TABLE places (key, number, kind, start, size)")

    def add(self, records: Iterable[tuple[list[str], Member]]) -> None:
        rows, blocks = [], []
        for keys, (kind, encoding, data, _) in records:
            number = self._kinds.setdefault((kind, encoding), len(self._kinds))
            rows += [(key, len(self.is_used), number, self._size, len(data)) for key in keys]
            blocks.append(data)
            self._size += len(data)
            self.is_used.append(False)
        with _reporting_faults():
            self._data.write(b"".join(blocks))
            self._index.executemany("INSERT INTO places VALUES (?, ?, ?, ?, ?)", rows)

    def seal(self) -> None:
        """Sorting once is several times faster than keeping an index in order."""
        with _reporting_faults():
            self._data.flush()
            self._index.execute("CREATE INDEX by_key ON places (key, number, kind, start, size)")

    def find(self, keys: list[str]) -> dict[str, list[tuple[int, Member]]]:
        """Return each key's records with their numbers, in order, and note that they are used."""
        found: dict[str, list[tuple[int, Member]]] = {}
        read: dict[int, Member] = {}  # one record may have many keys
        kinds, file, keys = list(self._kinds), self._data.fileno(), list(dict.fromkeys(keys))
        with _reporting_faults():
            for at in range(0, len(keys), _KEYS_AT_ONCE):
                some = keys[at : at + _KEYS_AT_ONCE]
                query = (
                    f"SELECT * FROM places WHERE key IN ({','.join('?' * len(some))}) ORDER BY 1, 2"
                )
                for key, number, kind, start, size in self._index.execute(query, some):
                    if number not in read:
                        name, encoding = kinds[kind]
                        read[number] = Member(name, encoding, os.pread(file, size, start))
                    found.setdefault(key, []).append((number, read[number]))
                    self.is_used[number] = True
        return found

    def keys_of(self, first: int, count: int) -> dict[int, str]:
        """Return a key of each of these records. Their rows are in the order of their numbers."""
        query = (
            "SELECT number, key FROM places WHERE rowid > ? AND number >= ? ORDER BY rowid LIMIT ?"
        )
        return dict(self._index.execute(query, (first, first, count)))

    def close(self) -> None:
        self._index.close()
        with _reporting_faults():
            self._data.close()


@contextmanager
def _reporting_faults() -> Iterator[None]:
    try:
        yield
    except (OSError, sqlite3.Error) as error:
        folder = tempfile.gettempdir()
        raise BibdexError(
            f"cannot keep the records to join in {folder} (TMPDIR): {error}"
        ) from None

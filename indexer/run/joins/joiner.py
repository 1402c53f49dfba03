"""All of a run's joins: of neighbours, and of the records in side files."""

import os
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from itertools import chain

from ...database import temporary_database
from ...errors import BibdexError
from ...formats import groups
from ...formats.chunks import JOINED, Chunk, Group, Member, Slot
from ...marc.repairs import Repair
from ...rules.rulebook import Rulebook
from .neighbours import (
    NO_BIB,
    KeyedRecord,
    KeyReader,
    attach,
    join_neighbours,
    keys_of_host,
    keys_to_hosts,
)

ReadFiles = Callable[[Sequence[str]], Iterator[Chunk]]

NO_PART = "host with no part"
NOT_HOLDINGS = "not a holdings record"
_TAKEN = "read as --holdings"


class _SideRecords:
    """The records of --holdings or of --hosts, in a temporary file where keys find them.

    They are numbered from 0. `unused` is the reason for skipping one that no bib has asked for.
    """

    def __init__(self, unused: str) -> None:
        self.names: set[str] = set()  # of their files
        self.also_inputs: set[str] = set()  # files with both bibs and holdings, in any order
        self._unused, self._is_used = unused, bytearray()
        # Each chunk emptied, with its length and what was not stored, to be counted at the end.
        self._chunks: list[tuple[Chunk, int, dict[int, Slot]]] = []
        self._kinds: dict[tuple[str, str | None], int] = {}  # formats and encodings
        self._size = 0
        with _reporting_faults():
            self._data = tempfile.TemporaryFile()  # noqa: SIM115
        self._index = temporary_database(
            "the records to join", "CREATE TABLE places (key, number, kind, start, size)"
        )

    def add(self, chunk: Chunk, kept: dict[int, tuple[list[str], Member]]) -> None:
        """Store the records of a chunk that are given by index, each with its keys."""
        if chunk.error:  # or every bib would be written without what it lacks
            raise BibdexError(f"{chunk.input_name}: {chunk.error}")
        others = {index: raw for index, raw in enumerate(chunk.records) if index not in kept}
        self._chunks.append((replace(chunk, records=[]), len(chunk.records), others))
        self.names.add(chunk.input_name)
        rows, blocks = [], []
        for keys, (format, encoding, data, _) in kept.values():
            kind = self._kinds.setdefault((format, encoding), len(self._kinds))
            rows += [(key, len(self._is_used), kind, self._size, len(data)) for key in keys]
            blocks.append(data)
            self._size += len(data)
            self._is_used.append(False)
        with _reporting_faults():
            self._data.write(b"".join(blocks))
        self._index.change_each("INSERT INTO places VALUES (?, ?, ?, ?, ?)", rows)

    def sort(self) -> None:
        """Get ready for `find`. Sorting once is several times faster than keeping them in order."""
        with _reporting_faults():
            self._data.flush()
        self._index.run("CREATE INDEX by_key ON places (key, number, kind, start, size)")

    def find(self, keys: list[str]) -> dict[str, list[tuple[int, Member]]]:
        """Return each key's records with their numbers, in order, and note that they are used."""
        found: dict[str, list[tuple[int, Member]]] = {}
        read: dict[int, Member] = {}  # one record may have many keys
        kinds, file, keys = list(self._kinds), self._data.fileno(), list(dict.fromkeys(keys))
        query = "SELECT * FROM places WHERE key IN ({}) ORDER BY 1, 2"
        with _reporting_faults():
            for key, number, kind, start, size in self._index.among(query, keys):
                if number not in read:
                    format, encoding = kinds[kind]
                    read[number] = Member(format, encoding, os.pread(file, size, start))
                found.setdefault(key, []).append((number, read[number]))
                self._is_used[number] = True
        return found

    def chunks_to_count(self) -> Iterator[Chunk]:
        """Yield the files' chunks, with each stored record marked as joined or skipped."""
        number = 0
        for chunk, size, others in self._chunks:
            keys = None
            if chunk.input_name in self.also_inputs:
                chunk.warnings = []
            for index in range(size):
                if index in others:
                    chunk.records.append(others[index])
                    continue
                chunk.records.append(JOINED if self._is_used[number] else self._unused)
                if chunk.records[-1] == NO_BIB:
                    keys = keys or self._keys_of(number, size)
                    place = chunk.position_in_input + index
                    detail = f"no bib has the key of record {place}, {keys.get(number)!r}"
                    chunk.warnings.append(Repair(NO_BIB, detail))
                number += 1
            yield replace(chunk, progress=None)
            chunk.records, chunk.warnings = [], []

    def close(self) -> None:
        self._index.close()
        with _reporting_faults():
            self._data.close()

    def _keys_of(self, first: int, count: int) -> dict[int, str]:
        """Return a key of each of these records. Their rows are in the order of their numbers."""
        query = (
            "SELECT number, key FROM places WHERE rowid > ? AND number >= ? ORDER BY rowid LIMIT ?"
        )
        return dict(self._index.rows(query, first, first, count))


class Joiner:
    """Puts in each bib's place a group of the bib, its holdings records and its hosts."""

    def __init__(self, rulebook: Rulebook, read_files: ReadFiles) -> None:
        self._layout, self._settings = rulebook.layout, rulebook.settings
        self._key_reader = KeyReader(rulebook)
        self._read_files = read_files
        self._holdings: _SideRecords | None = None
        self._hosts: _SideRecords | None = None

    def join(self, chunks: Iterator[Chunk]) -> Iterator[Chunk]:
        """Yield the same chunks with their joins made, and then those of the side files."""
        with ExitStack() as files:
            if names := self._settings["marc_source.holdings"]:
                self._holdings = files.enter_context(closing(_SideRecords(NO_BIB)))
                self._store_holdings(self._read_files(names), self._holdings)
                chunks = self._without_stored(chunks, self._holdings)
            if names := self._settings["marc_source.hosts"]:
                hosts = files.enter_context(closing(_SideRecords(NO_PART)))
                self._store_hosts(self._read_files(names), hosts)
                self._hosts = hosts
            position = 1
            for chunk, bibs in self._join_holdings(chunks):
                if self._hosts:
                    self._attach_hosts(chunk, bibs, self._hosts)
                position = max(position, chunk.position + len(chunk.records))
                chunk.is_joined = True
                yield chunk
            for stored in filter(None, (self._holdings, self._hosts)):
                for chunk in stored.chunks_to_count():
                    yield replace(chunk, position=position)
                    position += len(chunk.records)

    def _join_holdings(
        self, chunks: Iterator[Chunk]
    ) -> Iterator[tuple[Chunk, dict[int, KeyedRecord]]]:
        for chunk, keyed in join_neighbours(chunks, self._key_reader, self._layout):
            bibs = {index: each for index, each in enumerate(keyed) if each}
            if self._holdings:
                keys = {index: bib.keys[0] for index, bib in bibs.items() if bib.keys}
                found = self._holdings.find(list(keys.values()))
                for index, key in keys.items():
                    if key in found:
                        attach(chunk, index, [member for _, member in found[key]])
            yield chunk, bibs

    def _without_stored(self, chunks: Iterator[Chunk], stored: _SideRecords) -> Iterator[Chunk]:
        """Skip the holdings of an input that is its own side file, or they would join twice."""
        for chunk in chunks:
            if chunk.input_name in stored.names:
                stored.also_inputs.add(chunk.input_name)
                for index, each in enumerate(self._key_reader.read(chunk)):
                    if each and each.is_holdings:
                        chunk.records[index] = _TAKEN
            yield chunk

    def _store_holdings(self, chunks: Iterator[Chunk], stored: _SideRecords) -> None:
        for chunk in chunks:
            kept = {}
            for index, each in enumerate(self._key_reader.read(chunk)):
                raw = chunk.records[index]
                if each and each.is_holdings and isinstance(raw, bytes):
                    kept[index] = each.keys[:1] or [""], Member(chunk.format, chunk.encoding, raw)
                elif each or getattr(raw, "is_withdrawn", False):
                    chunk.records[index] = NOT_HOLDINGS
            if others := chunk.records.count(NOT_HOLDINGS):
                detail = f"{others} from record {chunk.position_in_input} on are passed over"
                chunk.warnings.append(Repair(NOT_HOLDINGS, detail))
            stored.add(chunk, kept)
        stored.sort()

    def _store_hosts(self, chunks: Iterator[Chunk], stored: _SideRecords) -> None:
        for chunk, hosts in self._join_holdings(chunks):
            kept = {}
            for index, raw in enumerate(chunk.records):
                host = hosts.get(index)
                if getattr(raw, "is_withdrawn", False) or (host and host.view.leader[5] == "d"):
                    chunk.records[index] = NO_PART
                elif host and isinstance(raw, bytes | Group):
                    if isinstance(raw, bytes):
                        raw = Group([Member(chunk.format, chunk.encoding, raw)])
                    keys = keys_of_host(host, self._layout)
                    kept[index] = keys, Member(groups.GROUP, None, groups.pack(raw))
            stored.add(chunk, kept)
        stored.sort()

    def _attach_hosts(
        self, chunk: Chunk, bibs: dict[int, KeyedRecord], hosts: _SideRecords
    ) -> None:
        # A host's bytes are read once for all the parts in a chunk, which may be hundreds.
        keys = {index: keys_to_hosts(bib, self._layout) for index, bib in bibs.items()}
        found = hosts.find([*chain(*keys.values())])
        members = {
            number: [each._replace(is_host=True) for each in groups.unpack(packed.data).members]
            for number, packed in dict(chain(*found.values())).items()
        }
        for index, own in keys.items():
            for number in sorted({number for key in own for number, _ in found.get(key, ())}):
                attach(chunk, index, members[number])


@contextmanager
def _reporting_faults() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        folder = tempfile.gettempdir()
        raise BibdexError(
            f"cannot keep the records to join in {folder} (TMPDIR): {error}"
        ) from None

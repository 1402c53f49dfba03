"""All of a run's joins: of neighbours, and of the records in side files."""

import os
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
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
    Identifier,
    Identity,
    attach,
    join_neighbours,
    keys_of_host,
    keys_to_hosts,
)


class SideFile:
    """Records are known by their number, from 0."""

    def __init__(self) -> None:
        self.is_used = bytearray()
        self._kinds: dict[tuple[str, str | None], int] = {}  # formats and encodings
        self._size = 0
        with _reporting_faults():
            self._data = tempfile.TemporaryFile()  # noqa: SIM115
        self._index = temporary_database(
            "the records to join", "CREATE TABLE places (key, number, kind, start, size)"
        )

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
        self._index.change_each("INSERT INTO places VALUES (?, ?, ?, ?, ?)", rows)

    def seal(self) -> None:
        """Sorting once is several times faster than keeping an index in order."""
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
        return dict(self._index.rows(query, first, first, count))

    def close(self) -> None:
        self._index.close()
        with _reporting_faults():
            self._data.close()


@contextmanager
def _reporting_faults() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        folder = tempfile.gettempdir()
        raise BibdexError(
            f"cannot keep the records to join in {folder} (TMPDIR): {error}"
        ) from None


ReadFiles = Callable[[Sequence[str]], Iterator[Chunk]]

NO_PART = "host with no part"
NOT_HOLDINGS = "not a holdings record"
_TAKEN = "read as --holdings"


class _Stored:
    """A side file's records, and enough of its chunks to count them when the run ends."""

    def __init__(self, file: SideFile, unused: str) -> None:
        self.file, self._unused = file, unused
        self._chunks: list[tuple[Chunk, int, dict[int, Slot]]] = []
        self.names: set[str] = set()
        self.also_inputs: set[str] = set()  # files with both bibs and holdings, in any order

    def add(self, chunk: Chunk, kept: dict[int, tuple[list[str], Member]]) -> None:
        if chunk.error:  # or every bib would be written without what it lacks
            raise BibdexError(f"{chunk.input_name}: {chunk.error}")
        others = {index: raw for index, raw in enumerate(chunk.records) if index not in kept}
        self._chunks.append((replace(chunk, records=[]), len(chunk.records), others))
        self.names.add(chunk.input_name)
        self.file.add(kept.values())

    def counted(self) -> Iterator[Chunk]:
        number = 0
        for chunk, size, others in self._chunks:
            keys = None
            if chunk.input_name in self.also_inputs:
                chunk.warnings = []
            for index in range(size):
                if index in others:
                    chunk.records.append(others[index])
                    continue
                chunk.records.append(JOINED if self.file.is_used[number] else self._unused)
                if chunk.records[-1] == NO_BIB:
                    keys = keys or self.file.keys_of(number, size)
                    place = chunk.position_in_input + index
                    detail = f"no bib has the key of record {place}, {keys.get(number)!r}"
                    chunk.warnings.append(Repair(NO_BIB, detail))
                number += 1
            yield replace(chunk, progress=None)
            chunk.records, chunk.warnings = [], []


class Joiner:
    def __init__(self, rulebook: Rulebook, read_files: ReadFiles) -> None:
        self._layout, self._settings = rulebook.layout, rulebook.settings
        self._identifier = Identifier(rulebook)
        self._read_files = read_files
        self._holdings: _Stored | None = None
        self._hosts: _Stored | None = None

    def join(self, chunks: Iterator[Chunk]) -> Iterator[Chunk]:
        """Yield the same chunks with their joins made, and then those of the side files."""
        with ExitStack() as files:
            if names := self._settings["marc_source.holdings"]:
                self._holdings = _Stored(files.enter_context(closing(SideFile())), NO_BIB)
                self._store_holdings(self._read_files(names), self._holdings)
                chunks = self._less_stored(chunks, self._holdings)
            if names := self._settings["marc_source.hosts"]:
                hosts = _Stored(files.enter_context(closing(SideFile())), NO_PART)
                self._store_hosts(self._read_files(names), hosts)
                self._hosts = hosts
            position = 1
            for chunk, bibs in self._joined(chunks):
                if self._hosts:
                    self._attach_hosts(chunk, bibs, self._hosts.file)
                position = max(position, chunk.position + len(chunk.records))
                chunk.is_joined = True
                yield chunk
            for chunk in chain(*(each.counted() for each in (self._holdings, self._hosts) if each)):
                yield replace(chunk, position=position)
                position += len(chunk.records)

    def _joined(self, chunks: Iterator[Chunk]) -> Iterator[tuple[Chunk, dict[int, Identity]]]:
        for chunk, identities in join_neighbours(chunks, self._identifier, self._layout):
            bibs = {index: each for index, each in enumerate(identities) if each}
            if self._holdings:
                keys = {index: bib.keys[0] for index, bib in bibs.items() if bib.keys}
                found = self._holdings.file.find(list(keys.values()))
                for index, key in keys.items():
                    if key in found:
                        attach(chunk, index, [member for _, member in found[key]])
            yield chunk, bibs

    def _less_stored(self, chunks: Iterator[Chunk], stored: _Stored) -> Iterator[Chunk]:
        """An input may be its own side file, and then its holdings must not be joined twice."""
        for chunk in chunks:
            if chunk.input_name in stored.names:
                stored.also_inputs.add(chunk.input_name)
                for index, each in enumerate(self._identifier.identify(chunk)):
                    if each and each.is_holdings:
                        chunk.records[index] = _TAKEN
            yield chunk

    def _store_holdings(self, chunks: Iterator[Chunk], stored: _Stored) -> None:
        for chunk in chunks:
            kept = {}
            for index, each in enumerate(self._identifier.identify(chunk)):
                raw = chunk.records[index]
                if each and each.is_holdings and isinstance(raw, bytes):
                    kept[index] = each.keys[:1] or [""], Member(chunk.format, chunk.encoding, raw)
                elif each or getattr(raw, "is_withdrawn", False):
                    chunk.records[index] = NOT_HOLDINGS
            if others := chunk.records.count(NOT_HOLDINGS):
                detail = f"{others} from record {chunk.position_in_input} on are passed over"
                chunk.warnings.append(Repair(NOT_HOLDINGS, detail))
            stored.add(chunk, kept)
        stored.file.seal()

    def _store_hosts(self, chunks: Iterator[Chunk], stored: _Stored) -> None:
        for chunk, hosts in self._joined(chunks):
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
        stored.file.seal()

    def _attach_hosts(self, chunk: Chunk, bibs: dict[int, Identity], hosts: SideFile) -> None:
        """A host's bytes are read once for all the parts in a chunk, which may be hundreds."""
        keys = {index: keys_to_hosts(bib, self._layout) for index, bib in bibs.items()}
        found = hosts.find([*chain(*keys.values())])
        members = {
            number: [each._replace(is_host=True) for each in groups.unpack(packed.data).members]
            for number, packed in dict(chain(*found.values())).items()
        }
        for index, own in keys.items():
            for number in sorted({number for key in own for number, _ in found.get(key, ())}):
                attach(chunk, index, members[number])

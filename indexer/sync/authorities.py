"""The authority records in a sync's store, and the bibs that must be mapped again when they change.

The store keeps the newest version of each authority, and also each delete. Workers cannot read the
store, so they get a table that is made from it. For each bib, the store keeps *marks*: the start of
each key that its headings looked up. A changed authority makes the bibs with its marks pending.

The note `authority table` is a random name for the present set of authorities, which its table is
known by. `authority dump` is the time of the last dump of authorities. `authority files` has the
names that each command gave, and the files that were read. A folder's name ends in a slash.
"""

import uuid
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import orjson

from ..authorities.headings import MARK_BYTES, identity_of, is_delete, read_authority
from ..authorities.reading import SETTING, AuthorityReader, deleted
from ..authorities.table import SAME_RECORD, is_usable, open_table, path_for, write_table
from ..errors import BibdexError, RecordError, log
from ..formats.chunks import Chunk, Harvested, ParseOptions, Slot
from ..formats.peeking import peeker
from ..formats.table import FORMATS, OTHER_XML
from ..marc.view import RecordView
from ..rules.rulebook import Rulebook
from ..run.reader_choice import wants_authorities
from ..safe_load.fingerprint import number_for
from ..safe_load.load import refuse_unless_forced, shrinking
from ..setting.values import Settings
from ..sources.files import is_url, name_of
from . import finder
from .context import SyncContext
from .database import storable
from .finder import SourceFinder
from .order import DAY, Source
from .planning import PlannedSource
from .store import Store

Row = Sequence[Any]  # of the table `authorities`: number, agency, file, time and data

# After so many changes it is quicker to make the whole table, and to map every bib again.
_MOST_CHANGES = 50_000
_LIVE = "authorities WHERE data NOT NULL"
_NOTE = "authority files"
_LEADER = "00000nz  a2200000n  4500"


class _RememberingReader(AuthorityReader):
    """Reads authority records, and remembers their OAI-PMH identifiers for a feed's later deletes.

    Two feeds may use the same identifiers, for bibs and for authorities. `origin` keeps them apart.
    """

    def __init__(self, settings: Settings, store: Store, origin: str) -> None:
        super().__init__(settings)
        self._store, self._origin = store, origin

    def known_delete(self, raw: Slot) -> RecordView | None:
        if type(raw) is not Harvested or not raw.is_withdrawn:
            return None
        query = "SELECT number, agency FROM authority_identifiers WHERE identifier = ?"
        rows = self._store.rows(query, self._key(raw))
        return deleted(*rows[0]) if rows else None

    def parse(self, chunk: Chunk, index: int) -> RecordView:
        raw = chunk.records[index]
        record = self.known_delete(raw) or super().parse(chunk, index)
        if type(raw) is Harvested and raw.is_first and record.leader[6] == "z":
            row = self._key(raw), *identity_of(record)
            self._store.rows("REPLACE INTO authority_identifiers VALUES (?, ?, ?)", *row)
        return record

    def _key(self, raw: Harvested) -> str:
        return storable(f"{self._origin} {raw.identifier}")


class StoredAuthorities:
    """The store's table of authority records, and the changes that this sync makes to it."""

    def __init__(self, store: Store, rulebook: Rulebook) -> None:
        self._store, self._rulebook = store, rulebook
        self._earlier_table: str | None = store.note("authority table")
        self._table = self._earlier_table
        self._changes: list[bytes] = []
        self._has_many_changes = False
        self._ignored: set[str] = set()  # the inputs that have had a warning

    @property
    def had_records(self) -> bool:
        """Whether there were any before this run."""
        return bool(self._earlier_table)

    @property
    def dump_time(self) -> int:
        return int(self._store.note("authority dump", 0))

    @dump_time.setter
    def dump_time(self, time: int) -> None:
        self._store.keep_note("authority dump", time)

    def reader(self, origin: str) -> _RememberingReader:
        return _RememberingReader(self._rulebook.settings, self._store, origin)

    def take_among(self, chunk: Chunk, source: Source) -> set[int]:
        """Take the authority records that come among a source's updates. Return their indexes."""
        if chunk.format not in FORMATS.keys() - {OTHER_XML}:
            return set()
        taken, reader = {}, self.reader("" if source.path else source.name)
        peek = peeker(chunk.format, (), ParseOptions())
        for index, raw in enumerate(chunk.records):
            view = reader.known_delete(raw) or (isinstance(raw, bytes) and peek(raw))
            if view and view.leader[6] == "z":
                with suppress(RecordError):  # it then goes to the rules, as any record does
                    taken[index] = reader.parse(chunk, index)
        records = (each for index, each in taken.items() if reader.is_complete(each, chunk, index))
        self.keep(records, self._store.order.time[source.number], chunk.input_name)
        return set(taken)

    def keep(
        self, records: Iterable[RecordView], time: int, name: str, path: str = ""
    ) -> list[Row]:
        """Store each record, unless there is a newer version. Return what the last one replaced."""
        file, is_too_old = number_for(path), time < self.dump_time
        stored: list[Row] = []
        for record in records:
            if is_too_old:
                self._warn_of_age(name)
                continue
            identity, data = identity_of(record), _packed(record)
            query = f"SELECT * FROM authorities WHERE {SAME_RECORD}"
            stored = self._store.rows(query, *identity, is_delete(record))
            stored = stored or [(*identity, file, 0, None)]
            for number, agency, _, stored_time, old in stored:
                if stored_time <= time:
                    self._replace((number, agency, file, time, data), old)
        return [(*row[:4], row[4] and row[4].decode()) for row in stored]

    def undo(self, rows: list[Row], time: int) -> None:
        """Put back what `keep` returned, unless it has been replaced again since that time."""
        query = "SELECT data FROM authorities WHERE number = ? AND agency = ? AND time = ?"
        for *place, data in rows:
            for (present,) in self._store.rows(query, *place[:2], time):
                self._replace((*place, data and data.encode()), present)

    def count(self, condition: str = "1") -> int:
        return self._store.count(f"{_LIVE} AND {condition}")

    def drop(self, condition: str) -> None:
        for (old,) in self._store.each_row(f"SELECT data FROM {_LIVE} AND {condition}"):
            self._note_change(old, None)
        self._store.change(f"DELETE FROM authorities WHERE {condition}")

    def make_bibs_pending(self) -> None:
        store = self._store
        changed = b"".join(mark for (mark,) in store.rows("SELECT mark FROM changed_marks"))
        if changed:
            marks = set(memoryview(changed).cast("I"))
            rows = store.each_row("SELECT record, marks FROM heading_marks")
            store.make_pending(
                number for number, own in rows if not marks.isdisjoint(memoryview(own).cast("I"))
            )
            store.change("DELETE FROM changed_marks")
        if self._table != self._earlier_table and not store.value(f"SELECT 1 FROM {_LIVE} LIMIT 1"):
            self._table = None
            store.keep_note("authority table", None)
            store.change("DELETE FROM heading_marks")

    def give_to_rules(self, *, is_trial: bool) -> None:
        """Open their table. A trial's own table must not take the place of the sync's."""
        self._rulebook.authorities = None
        if not (self._table and wants_authorities(self._rulebook)):
            return
        state = self._store.path and self._store.path.resolve()
        base = path_for((state, False), self._earlier_table)
        is_changed = self._table != self._earlier_table

        def fill(draft: Path) -> None:
            if is_changed and not self._has_many_changes and is_usable(base):
                write_table(draft, map(_unpacked, self._changes), base)
            else:
                log.info("Making the table of the stored authorities.")
                rows = self._store.each_row(f"SELECT data FROM {_LIVE}")
                write_table(draft, (_unpacked(data) for (data,) in rows))

        path = path_for((state, is_trial and is_changed), self._table)
        self._rulebook.authorities = open_table(path, fill)

    def _replace(self, row: Row, old: bytes | None) -> None:
        self._store.rows("REPLACE INTO authorities VALUES (?, ?, ?, ?, ?)", *row)
        if row[4] != old:
            self._note_change(old, row[4])

    def _warn_of_age(self, name: str) -> None:
        if name not in self._ignored:
            self._ignored.add(name)
            log.warning(
                "The authorities in %s are older than the dump of authorities, so they are "
                "ignored. To load them, name the file with --as-of now.",
                name,
            )

    def _note_change(self, old: bytes | None, new: bytes | None) -> None:
        if self._table == self._earlier_table:
            self._table = uuid.uuid4().hex
            self._store.keep_note("authority table", self._table)
        if self._has_many_changes:
            return
        if not self._earlier_table or len(self._changes) >= _MOST_CHANGES:
            self._has_many_changes, self._changes = True, []
            self._store.make_all_pending()
            return
        before, after = (read_authority(_unpacked(each)) if each else None for each in (old, new))
        if before != after:
            keys = [key for each in (before, after) if each for key in each[1]]
            marks = [(key[:MARK_BYTES],) for key in keys]
            self._store.change_each("INSERT OR IGNORE INTO changed_marks VALUES (?)", marks)
        self._changes.append(new or _as_delete(old or b""))


def _packed(record: RecordView) -> bytes | None:
    """Keep the numbers, codes, heading and see-from forms. A delete has no data."""
    if is_delete(record):
        return None
    pairs = zip(record.tags, record.fields, strict=True)
    kept = [pair for pair in pairs if pair[0][:1] in "014" and pair[0] != "005"]
    return orjson.dumps(kept)


def _unpacked(data: bytes) -> RecordView:
    pairs: Any = orjson.loads(data)
    return RecordView(_LEADER, [tag for tag, _ in pairs], [field for _, field in pairs])


def _as_delete(data: bytes) -> bytes:
    """Return the record with no heading, which takes its earlier version out of the table."""
    number, agency = identity_of(_unpacked(data))
    return orjson.dumps([("001", number), ("003", agency)])


# The files and feeds of --authorities: which are new, their order, and their dumps


@dataclass
class _ReadFile:
    """A file as it was last read."""

    stamp: str | None  # None if it must be read again
    digest: str | None
    time: int  # the newer file's version of a record wins
    is_dump: bool  # if so, it has every authority that it stands for
    undo: list[Row] = field(default_factory=list)  # what its last record replaced


def remembered_names(store: Store) -> list[str]:
    return [name for names in store.note(_NOTE, {}).get("names", ()) for name in names]


class AuthorityFiles:
    """Reads the new files and feeds of --authorities into the store.

    Attributes:
        errors: What could not be read, or was refused.
    """

    def __init__(
        self, context: SyncContext, source_finder: SourceFinder, stored: StoredAuthorities
    ) -> None:
        self._store, self._settings = context.store, context.settings
        self._finder, self._stored = source_finder, stored
        self._given: list[str] = self._settings[SETTING] or []
        noted = self._store.note(_NOTE, {"names": [], "files": {}})
        self._names: list[list[str]] = noted["names"]
        self._files = {path: _ReadFile(**facts) for path, facts in noted["files"].items()}
        # Each moved file's old and new number. Looking at files must not write, and so lock.
        self._moves: list[tuple[int, int]] = []
        self._digest_of = cache(finder.content_digest)  # a file is listed more than once
        self.errors: list[str] = []

    @property
    def is_on(self) -> bool:
        return bool(self._stored.had_records or self._names or self._given)

    def take(self, *, is_dump: bool = False, as_of: int | None = None) -> None:
        """Read the files that are new or changed. Earlier commands' names are looked at too."""
        given = self._given
        parts = _parts_of_dump(given) if is_dump else []
        start = self._start_of_dump(parts, as_of) if parts else 0
        if start is None:
            given = [name for name in given if name not in parts]
            parts, start = [], 0
        dump = [*self._with_times(parts, start, as_of, is_dump=True)]
        updates = [name for name in given if name not in parts]
        listed = [*dump, *self._with_times(updates, _after(dump), as_of)]
        earlier = self._earlier_names(_as_remembered(given), has_new_dump=bool(parts))
        for names in earlier:
            listed += self._with_times([name for name in names if Path(name).exists()])
        new = sorted((each for each in listed if self._is_new(each.source)), key=_time)
        self._store.change_each("UPDATE authorities SET file = ?2 WHERE file = ?1", self._moves)
        self._read_all(new, [each.source for each in dump])
        self._names = [*filter(None, [*earlier, _as_remembered(given)])]
        if parts and self._settings["rebuild.force"] and not self._stored.count():
            self._names = []  # which is how a library stops using authorities
            self._stored.dump_time = 0
        files = {path: asdict(each) for path, each in self._files.items() if Path(path).exists()}
        self._store.keep_note(_NOTE, {"names": self._names, "files": files})

    def try_named_files(self) -> None:
        """Read new files of --authorities into a copy of the store, for `explain` and `diff`."""
        self._given = [
            name
            for name in self._given
            if not all(self._unchanged(each.source) for each in self._sources(name))
        ]
        if self._given:
            self._store.work_on_a_copy()
            self._names = []
            self.take(as_of=self._finder.as_of)
            if self.errors:
                raise BibdexError(self.errors[0])

    # Which files are new, and their order

    def _sources(self, name: str) -> Iterator[PlannedSource]:
        """Yield what a name stands for, oldest first. Each source has its time as `stated`."""
        found = self._finder.find(name)
        order = self._finder.order_of(found)
        for source in order.sources:
            source.stated = order.time[source.number]
            yield PlannedSource(source, self._finder.input(found[source.number]))

    def _earlier_names(self, named: list[str], *, has_new_dump: bool) -> list[list[str]]:
        """Return the remembered names that still count. A new dump replaces files, not folders."""

        def is_kept(name: str) -> bool:
            if not name.endswith("/"):
                return Path(name).exists() and not has_new_dump
            if not Path(name).exists():
                fate = "is forgotten" if has_new_dump else "gives no updates"
                log.warning("The folder of authorities %s is not there, and %s.", name, fate)
            return Path(name).exists() or not has_new_dump

        return [[n for n in names if n not in named and is_kept(n)] for names in self._names]

    def _start_of_dump(self, parts: list[str], as_of: int | None) -> int | None:
        """Return its time, or None if a newer dump is loaded. A part that is old does not count."""
        sources = [each.source for name in parts for each in self._sources(name)]
        if not (times := [as_of or self._own_time(each) for each in sources]):
            raise BibdexError(f"{parts[0]}: there are no files in this folder")
        if max(times) >= self._stored.dump_time:
            return max(self._stored.dump_time, min(t for t in times if t >= max(times) - DAY))
        log.warning(
            "%s is older than the dump of authorities that is loaded, so it is ignored. To go back "
            "to it on purpose, sync with --as-of now and no SOURCE.",
            name_of(parts[0]),
        )
        return None

    def _with_times(
        self, names: list[str], start: int = 0, as_of: int | None = None, *, is_dump: bool = False
    ) -> Iterator[PlannedSource]:
        """Yield sources with times. A later file is newer; a folder's updates keep their own."""
        for name in names:
            is_in_turn = is_dump or _is_file(name)
            least = start if is_in_turn else 0
            for planned in self._sources(name):
                own = self._own_time(planned.source)
                planned.source.stated = max(as_of if as_of and is_in_turn else own, least)
                least = planned.source.stated + 1
                yield planned
            start = least if is_in_turn else start

    def _own_time(self, source: Source) -> int:
        """Return a file's time. A replaced file is newer than it was, whatever the file says."""
        if known := self._unchanged(source):
            return known.time
        earlier = self._files.get(source.path)
        return max(source.stated or 0, earlier.time + 1 if earlier else 0)

    def _is_new(self, source: Source) -> bool:
        """Say whether a source is unread, has changed, or has moved in the order."""
        return not (known := self._unchanged(source)) or known.time != source.stated

    def _unchanged(self, source: Source) -> _ReadFile | None:
        """Find the file if it has been read, and since then only touched, moved or compressed."""
        known = self._files.get(source.path)
        if not source.path or (known and known.stamp == source.stamp):
            return known
        digest = self._digest_of(Path(source.path))
        for path, each in self._files.items():
            is_same = digest and each.digest == digest
            if is_same and (each is known or not (known or Path(path).exists())):
                each.stamp = source.stamp
                self._files[source.path] = self._files.pop(path)
                if path != source.path:
                    self._moves.append((number_for(path), number_for(source.path)))
                return each
        return None

    # Reading them

    def _read_all(self, new: list[PlannedSource], dump: list[Source]) -> None:
        busy = self._finder.being_written([Path(e.source.path) for e in new if e.source.path])
        known = [(each.source, self._files.get(each.source.path)) for each in new]
        replaced = [source for source, file in known if file and file.is_dump]
        numbers = ",".join(str(number_for(each.path)) for each in replaced)
        scope = "1" if dump else f"file IN ({numbers})"
        before = self._stored.count(scope) if dump or replaced else 0
        faults = []
        for planned in new:
            source = planned.source
            if Path(source.path) in busy:
                log.warning("%s is still being written, and waits for the next run", source.path)
                own_faults = [f"{source.path} is still being written"]
            else:
                own_faults = self._read(planned, is_whole=source in dump)
            if source in dump or source in replaced:
                faults += own_faults
        if dump or replaced:
            self._drop_absent(dump, replaced, before, faults)

    def _read(self, planned: PlannedSource, *, is_whole: bool) -> list[str]:
        """Return the signs that it is not whole. A file that fails is read by the next sync too."""
        store, source, input = self._store, planned.source, planned.input
        reader = self._stored.reader(source.name if is_url(input) else SETTING)
        time, stamp, known = _time(planned), source.stamp, self._files.get(source.path)
        if isinstance(input, str) and is_url(input):
            if is_whole:
                input = finder.starting_at(input, None)
            else:
                mark = store.note("marks", {}).get(source.name)
                input = finder.harvest_url(input, mark, self._settings)
        if known and known.stamp and finder.has_grown(Path(source.path), known.stamp, known.digest):
            self._stored.undo(known.undo, known.time)  # a stalled upload may have cut that record
        errors, undo = [], []
        try:
            undo = self._stored.keep(reader.read(input), time, name_of(input), source.path)
        except BibdexError as error:
            if not self._stored.had_records:  # or every bib would be written without them
                raise
            errors, stamp = [str(error)], None
        errors += [f"{name}: {cause}" for name, cause in reader.errors]
        log.info("%s: authority records read: %s.", name_of(input), f"{reader.count:,}")
        if mark := finder.as_mark(reader.response_dates.get(str(input), "")):
            store.add_to_note("marks", {source.name: mark})
        if source.path:
            digest = stamp and self._digest_of(Path(source.path))
            is_dump = bool(known and known.is_dump)
            self._files[source.path] = _ReadFile(stamp, digest, time, is_dump, undo)
        self.errors += errors
        return errors + reader.open_ends

    def _drop_absent(
        self, dump: list[Source], replaced: list[Source], before: int, faults: list[str]
    ) -> None:
        """Drop what is older than a new dump, and what a replaced part of a dump now lacks."""
        tests = [f"(file = {number_for(each.path)} AND time < {each.stated})" for each in replaced]
        tests += [f"time < {dump[0].stated}"] if dump else []
        absent = f"({' OR '.join(tests)})"
        lost = self._stored.count(absent)
        objections = shrinking("the authorities", before, before - lost, "records", self._settings)
        try:
            action = f"delete the authorities that {(dump or replaced)[0].name} lacks"
            refuse_unless_forced(action, objections + faults[:1] if lost else [], self._settings)
        except BibdexError as refusal:
            self.errors.append(str(refusal))
            for each in replaced + dump if faults else replaced:
                if file := self._files.get(each.path):
                    file.stamp = file.digest = None
            return
        self._stored.drop(absent)
        if lost:
            log.info("Authorities that their dump lacks are deleted (%s).", f"{lost:,}")
        if dump:
            self._stored.dump_time = dump[0].stated or 0
            parts = {each.path for each in dump}
            for path, file in self._files.items():
                file.is_dump = path in parts


def _parts_of_dump(names: list[str]) -> list[str]:
    """Return the names of a dump. A folder or feed that follows a file holds updates."""
    return [n for at, n in enumerate(names) if _is_file(n) or not any(map(_is_file, names[:at]))]


def _is_file(name: str) -> bool:
    return not (is_url(name) or Path(name).is_dir())


def _as_remembered(names: list[str]) -> list[str]:
    paths = map(Path, finder.remembered_as(names))
    return [f"{e}/" if e.is_dir() else str(e) for e in paths if e.is_dir() or e.is_file()]


def _time(planned: PlannedSource) -> int:
    return planned.source.stated or 0


def _after(sources: list[PlannedSource]) -> int:
    return _time(sources[-1]) + 1 if sources else 0

"""Deciding what a sync reads: which sources are new and whole, and which a dump has replaced."""

import glob
import hashlib
import logging
import re
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from ..errors import BibdexError, log
from ..files import file_stamp
from ..rules.rulebook import Rulebook
from ..setting.values import Settings, redact
from ..sources.archives import READ_ERRORS, unwrap
from ..sources.files import Input, expand, is_url, name_of
from ..sources.id_lists import IdList
from .database import storable
from .feeds import feed_name, going_on, starting_at
from .options import SyncOptions
from .order import (
    BY_NAME,
    DAY,
    DUMP,
    HOLDINGS,
    HOSTS,
    UPDATE,
    Order,
    Source,
    date_of,
    in_utc,
    series_of,
)
from .order_warnings import OrderWarnings
from .store import Store

SIDE_SETTINGS = {HOLDINGS: "marc_source.holdings", HOSTS: "marc_source.hosts"}

# The endings that upload programs give a file until it is whole.
_UNFINISHED = (".part", ".partial", ".filepart", ".crdownload", ".tmp", ".temp", "~")
_CHECKSUMS = (".md5", ".sha1", ".sha256", ".sha512")
_GONE_FOR = 90 * DAY  # then a file that has been deleted is forgotten


class File(NamedTuple):
    """A file that the command names, or that lies in a folder that it names."""

    path: Path
    folder: str
    name: str  # within that folder
    is_named: bool  # in the command, rather than found in a folder

    @property
    def place(self) -> str:
        return storable(str(self.path.parent.resolve() / self.path.name))


@dataclass
class PlannedSource:
    """A source, as this run reads it."""

    source: Source
    input: Input
    takes_bibs: bool = True  # not if a dump is newer
    takes_holdings: bool = True  # not if the files of --holdings are newer, or are this very file


@dataclass
class Plan:
    """What there is to read."""

    exports: dict[str, list[PlannedSource]] = field(default_factory=dict)  # their parts, by role
    updates: list[PlannedSource] = field(default_factory=list)
    waiting: int = 0  # files that are still being written
    errors: list[str] = field(default_factory=list)


class Planner:
    """Makes sources of what the command names, and leaves out those that need no reading."""

    def __init__(self, store: Store, settings: Settings, options: SyncOptions) -> None:
        self._store, self._settings, self._options = store, settings, options
        self._plan, self._now = Plan(), time.time_ns()
        self._warnings = OrderWarnings(store, self._plan.errors)
        self._stamps: dict[Path, str] = {}
        self.as_of = options.as_of if isinstance(options.as_of, int) else None
        if options.as_of == "now":  # even if some file's clock is ahead
            self.as_of = max([self._now, *store.order.time.values()]) + 1
        inputs = [each for each in store.sources.values() if each.role in (UPDATE, DUMP)]
        self._latest = {each.path: each for each in inputs}
        self._namesakes = defaultdict(list)
        for each in reversed(inputs):
            if each.digest:
                self._namesakes[_uncompressed(Path(each.path).name)].append(each)

    def plan(self, given: Sequence[str], sides: dict[str, list[str]]) -> Plan:
        """`sides` has the names of --holdings and --hosts, by role."""
        dump, updates = self._divide(given)
        stated = {DUMP} | {role for role in sides if self._is_stated(role, given)}
        exports = {role: self._side_files(role, sides[role], role in stated) for role in sides}
        exports = {role: parts for role, parts in (exports | {DUMP: dump}).items() if parts}
        known = {each: self._known(each) for each in updates if isinstance(each, File)}
        whole = [each for parts in exports.values() for each in parts if isinstance(each, File)]
        unread = [*whole, *(each for each in known if not known[each])]
        busy = self.being_written([each.path for each in unread])
        if unfinished := [each.path for each in whole if each.path in busy]:
            raise BibdexError(f"{unfinished[0]} is still being written, so nothing has been done")
        for role, parts in exports.items():
            self._add_export(role, parts, is_stated=role in stated)
        # This comes before the updates are chosen, so that the later ones are among them.
        self._read_later_files_again(chain(*self._plan.exports.values()))
        readings = []
        for each in updates:
            if isinstance(each, str):
                readings.append(self._stream(UPDATE, each))
            elif each.path in busy:
                self._plan.waiting += 1
                log.warning("%s is still being written, and waits for the next run", each.path)
            elif source := self._update(each, known[each]):
                readings.append(PlannedSource(source, self._input(each)))
        is_dated = any(each.stated == self.as_of for each in self._store.sources.values())
        if self.as_of and not is_dated and (given or not self._settings["marc_source.authorities"]):
            raise BibdexError(
                "--as-of gives the time of a dump or of named files, and there is none"
            )
        self._leave_out_older(readings)
        self._read_later_files_again(self._plan.updates)
        return self._plan

    def authority_sources(self, name: str) -> list[PlannedSource]:
        """Return what a name of --authorities stands for, oldest first, with `stated` times."""
        found = [*self._listed(name)]
        order = self._order_of(found)
        for source in order.sources:
            source.stated = order.time[source.number]
        inputs = [self._input(e) if isinstance(e, File) else expand([e])[0] for e in found]
        return [PlannedSource(source, inputs[source.number]) for source in order.sources]

    # Which files there are

    def _divide(self, given: Sequence[str]) -> tuple[list[File | str], list[File | str]]:
        """Return the parts of the dump, and the updates: the folders and feeds that follow it."""
        dump: list[File | str] = []
        updates: list[File | str] = []
        lists = _lists_elsewhere(self._options.deletes)
        drop_folders = {each.folder for each in self._store.sources.values() if each.role == UPDATE}
        for name in given:
            found: list[File | str] = [*self._listed(name, lists)]
            files = [each for each in dump if isinstance(each, File)]
            is_update = bool(files) and is_url(name)
            if files and Path(name).is_dir():
                place = storable(str(Path(name).resolve()))
                is_update = place in drop_folders or all(each.is_named for each in files)
            is_dump = self._options.is_full and not is_update
            (dump if is_dump else updates).extend(self._in_turn(found) if is_dump else found)
        # Lists of ids that lie elsewhere take their turn among the other updates.
        folder = next((each.folder for each in updates if isinstance(each, File)), None)
        named = map(_named, lists)
        updates += [each._replace(folder=folder or each.folder, is_named=False) for each in named]
        if self._options.is_full and not dump:
            raise BibdexError(f"{given[0]}: there are no files in this folder")
        is_named = all(isinstance(each, File) and each.is_named for each in dump)
        if is_named and dump == sorted(dump):  # as by a shell, which puts 10 before 2
            dump = self._in_turn(dump, BY_NAME)
        if self.as_of:  # files with one stated time keep the turn in which they are added
            updates = self._in_turn(updates)
        seen: set[Path | str] = set()
        return _once(dump, seen), _once(updates, seen)

    def _listed(self, name: str, lists: Sequence[Path] = ()) -> Iterator[File | str]:
        """Yield the files that a name stands for, or else the name of a feed or pipe."""
        path, files = Path(name), [each for each in expand([name]) if isinstance(each, Path)]
        if (not files and not path.is_dir()) or (files == [path] and not path.is_file()):
            yield name
        elif files == [path]:
            yield _named(path)
        else:
            written = [
                *self._options.own_files,
                *map(self._settings.get, ("log.file", "log.error_file")),
            ]
            own = {Path(each).resolve() for each in written if each}
            names = {each: each.name for each in lists}
            names |= {each: str(each.relative_to(path)) for each in files}
            for each, within in names.items():
                if not (within.lower().endswith(_UNFINISHED + _CHECKSUMS) or _is_among(each, own)):
                    yield File(each, storable(str(path.resolve())), storable(within), False)

    def _in_turn(self, found: list[File | str], order: str | None = None) -> list[File | str]:
        """Put files in the order that their names and times give them as updates."""
        if len(found) < 2:
            return found
        return [found[source.number] for source in self._order_of(found, order).sources]

    def _order_of(self, found: list[File | str], order: str | None = None) -> Order:
        """The number of each source is its place in `found`."""
        sources = [self._source(UPDATE, each) for each in found]
        for number, source in enumerate(sources):
            source.number, source.order = number, source.order or order
        return Order(sources)

    def _side_files(self, role: str, names: list[str], is_stated: bool) -> list[File | str]:
        """Return the files of --holdings or --hosts, unless they are those that are stored."""
        accepted = {each.path: each.stamp for each in self._store.accepted_dump(role)}
        is_remembered = side_names(names) == (self._store.note("side files") or {}).get(role)
        present = [
            n for n in names if not is_remembered or is_url(n) or n == "-" or Path(n).exists()
        ]
        for name in (each for each in names if each not in present):
            level = logging.WARNING if self._options.is_full else logging.INFO
            log.log(level, "%s is not there, so its stored %s are used.", name, role)
        found = [each for name in present for each in self._in_turn([*self._listed(name)])]
        if not (found or is_remembered):
            raise BibdexError(f"{names[0]}: there are no files in this folder")
        is_same = is_remembered and all(
            isinstance(each, File) and accepted.get(each.place) == self._stamp(each.path)
            for each in found
        )
        return [] if is_same and not (self.as_of and is_stated) else _once(found, set())

    def _known(self, file: File) -> Source | None:
        """Return the file's source if it has been read, and since only touched, moved or packed."""
        source, stamp = self._latest.get(file.place), self._stamp(file.path)
        if source and source.done and source.stamp == stamp:
            return source
        is_reused = not re.search("[0-9]", _uncompressed(file.name))
        if source and is_reused and _modified(stamp) != source.modified:
            return None  # tonight's deletes.txt may be the same as last night's
        day = date_of(self._source(UPDATE, file))
        candidates = [
            each
            for each in self._namesakes[_uncompressed(file.path.name)]
            if each.done and (each is source if source else stamp_of(Path(each.path)) != each.stamp)
            if not day or date_of(each) in (None, day)
        ]
        digest = content_digest(file.path) if candidates else None
        if same := next((each for each in candidates if each.digest == digest), None):
            same.path, same.stamp = file.place, stamp
            self._store.keep_source(same)
        return same

    def being_written(self, files: list[Path]) -> set[Path]:
        """Return the files that are open for writing, or that change as they are watched."""
        stamps = {path: self._stamp(path) for path in files}
        if not stamps:
            return set()
        busy = _open_for_writing()
        age = time.time() - max(map(_modified, stamps.values())) / 1e9
        time.sleep(max(self._options.quiet_seconds - max(age, 0), 0))
        return {p for p in stamps if str(p.resolve()) in busy or stamp_of(p) != stamps[p]}

    def _stamp(self, path: Path) -> str:
        return self._stamps.get(path) or self._stamps.setdefault(path, stamp_of(path))

    # Making sources of them

    def _source(self, role: str, given: File | str) -> Source:
        if isinstance(given, str):
            name = feed_name(given) if is_url(given) else name_of(given)
            return Source(0, role, storable(name), self._now, self._now)
        stamp = self._stamp(given.path)
        source = Source(0, role, given.name, _modified(stamp), self._now, given.folder, given.place)
        source.stamp, source.order = stamp, self._options.order
        return source

    def _update(self, file: File, known: Source | None) -> Source | None:
        """Return the file's source, if it may have to be read."""
        source = known or self._latest.get(file.place)
        is_unfinished = source and source.role == UPDATE and source.stamp == self._stamp(file.path)
        is_replacement = bool(source and source.done)
        is_stated = bool(self.as_of) and file.is_named and not self._options.is_full
        if is_stated or not (source and (known or is_unfinished)):
            source = self._restated(self._source(UPDATE, file), is_stated=is_stated)
            self._store.add_source(source)
            if is_replacement and series_of(source):
                self._begin_series_again(source)
        elif self._options.order not in (None, source.order) and source.role == UPDATE:
            # It is read again, because in the earlier order some of its records may have lost.
            source.order, source.is_ignored = self._options.order, bool(source.done)
            self._store.keep_source(source)
        return source if source.is_ignored or not source.done else None

    def _read_later_files_again(self, readings: Iterable[PlannedSource]) -> None:
        """A file that is given a time may have been read before, as if it were newer than they."""
        if not self.as_of:
            return
        store, order = self._store, self._store.order
        stated = [order.rank[e.source.number] for e in readings if e.source.stated is not None]
        for later in order.sources[min(stated) :] if stated else ():
            later.is_ignored = later.role == UPDATE and bool(later.done)
            store.keep_source(later, keeps_its_place=True)

    def _begin_series_again(self, source: Source) -> None:
        """A numbered name has come again, so the numbers of deleted files say nothing of it."""
        for each in list(self._store.sources.values()):
            if each.folder == source.folder and each.stamp and not stamp_of(Path(each.path)):
                each.stamp = None
                self._store.keep_source(each)

    def _is_stated(self, role: str, given: Sequence[str]) -> bool:
        """--as-of is for --holdings or --hosts if they are named beside a dump, or stand alone."""
        return not given or (self._options.is_full and role not in self._options.remembered)

    def _add_export(self, role: str, parts: list[File | str], *, is_stated: bool) -> None:
        readings: list[PlannedSource] = []
        as_of = (self.as_of or 0) if self._options.is_full else 0
        for part in parts:
            if isinstance(part, str):
                readings.append(self._stream(role, part))
            else:
                readings.append(PlannedSource(self._source(role, part), self._input(part)))
                self._store.add_source(readings[-1].source)
            source = readings[-1].source
            source.dump = readings[0].source.number
            # Holdings or hosts that were written before a dump's time are not of that export.
            is_older = role != DUMP and self._options.as_of != "now" and source.modified < as_of
            self._store.keep_source(self._restated(source, is_stated=is_stated and not is_older))
        self._plan.exports[role] = readings

    def _restated(self, source: Source, *, is_stated: bool = True) -> Source:
        """A stated time belongs to the file, and so to its earlier and later readings too."""
        same = [
            each
            for each in self._store.sources.values()
            if source.path
            and each.path == source.path
            and _size_and_time(each) == _size_and_time(source)
        ]
        if self.as_of is not None and is_stated:
            for each in same:
                each.stated = self.as_of
                self._store.keep_source(each)
            source.stated = self.as_of
        elif same:
            source.stated, source.seen = same[0].stated, same[0].seen
        return source

    def _input(self, file: File) -> Input:
        paths = file.path.absolute(), Path(_uncompressed(str(file.path.absolute())))
        is_list = any(path.match(each) for path in paths for each in self._options.deletes)
        return IdList(file.path) if is_list else file.path

    def _stream(self, role: str, name: str) -> PlannedSource:
        self._store.add_source(source := self._source(role, name))
        if not is_url(name):
            return PlannedSource(source, expand([name])[0])
        # After a dump, the URL's own `from` catches up with what has changed since.
        mark = None if self._options.is_full else (self._store.note("marks") or {}).get(source.name)
        url = starting_at(name, None) if role == DUMP else name
        return PlannedSource(
            source, going_on(url, mark if role == UPDATE else None, self._settings)
        )

    # Which of them a dump has made needless

    def _newest_export(self, role: str) -> list[Source]:
        """Return its parts: tonight's, unless that is older than one that is stored."""
        store, rank = self._store, self._store.order.rank
        stored = (store.waiting_dump() if role == DUMP else []) or store.accepted_dump(role)
        parts = [each.source for each in self._plan.exports.get(role, ())]
        if not (parts and stored and rank[parts[-1].number] < rank[stored[0].number]):
            return parts or stored
        del self._plan.exports[role]
        log.warning(
            "%s is older than %s, which is loaded already, so it is ignored. To go back to it on "
            "purpose, %s.",
            parts[-1].name,
            stored[0].name,
            "add --as-of now" if role == DUMP else "sync with --as-of now and no SOURCE",
        )
        self._warnings.check_ignored(parts[-1], stored)
        return stored

    def _leave_out_older(self, readings: list[PlannedSource]) -> None:
        store, plan, rank = self._store, self._plan, self._store.order.rank
        dump, holdings, _ = map(self._newest_export, (DUMP, HOLDINGS, HOSTS))
        for source in self._warnings.check_numbers(dump):
            source.is_ignored = True
            store.keep_source(source, keeps_its_place=True)
        side_files, ignored = {each.path for each in holdings if each.path}, []
        # A dump that is yet to be applied may be refused, and then the updates before it count.
        applied = store.accepted_dump(DUMP)
        for reading in [*plan.exports.get(DUMP, ()), *readings]:
            reading.takes_holdings = reading.source.path not in side_files
        for reading in sorted(readings, key=lambda each: rank[each.source.number]):
            source, own = reading.source, rank[reading.source.number]
            reading.takes_bibs = not applied or own > rank[applied[0].number]
            reading.takes_holdings &= not holdings or own > rank[holdings[0].number]
            # A file of --holdings may lie in the drop folder. It is read in its own role.
            is_new = not source.done and source.path not in side_files
            if dump and is_new and store.order.is_tie(source, dump[0]):
                plan.errors.append(
                    f"{source.path} has the same time as the dump {dump[0].name}, so bibdex "
                    "cannot tell which is newer. Name the file with --as-of TIME."
                )
                continue
            if dump and is_new and own < rank[dump[0].number]:
                ignored.append(source.name)
                self._warnings.check_ignored(source, dump)
            elif is_new:
                self._warnings.check_update(source, dump)
            if reading.takes_bibs or (holdings and reading.takes_holdings and not source.done):
                plan.updates.append(reading)
            elif not source.done:
                source.is_ignored, source.done = True, in_utc(self._now)
                source.digest = content_digest(Path(source.path)) if source.path else None
                store.keep_source(source, keeps_its_place=True)
        if ignored:
            more = f" and {len(ignored) - 5:,} more" if ignored[5:] else ""
            names = ", ".join(ignored[:5]) + more
            log.warning("Ignored, as older than the dump %s: %s", dump[0].name, names)


def forgettable(store: Store) -> Iterator[Source]:
    """Yield the sources that need not be remembered once none of their records is left."""
    needed = [store.parts_of((store.note("last dump") or {}).get("number"))]
    needed += [store.accepted_dump(role) for role in (DUMP, *SIDE_SETTINGS)]
    latest = {(each.path, each.role): each for each in store.sources.values()}
    kept, long_ago = {each.number for parts in needed for each in parts}, time.time_ns() - _GONE_FOR
    for source in list(store.sources.values()):
        is_current = source.path and latest[source.path, source.role] is source
        is_recent = source.role == UPDATE and source.seen > long_ago
        if source.number not in kept and not (
            is_current and (is_recent or stamp_of(Path(source.path)))
        ):
            yield source


def remember_side_files(store: Store, rulebook: Rulebook) -> tuple[str, ...]:
    """Fill in the --holdings and --hosts of an earlier sync. Return the roles that needed it."""
    settings, earlier = rulebook.settings, store.note("side files") or {}
    lacking = tuple(role for role in earlier if not settings[SIDE_SETTINGS[role]])
    for role, names in earlier.items():
        settings.store(SIDE_SETTINGS[role], settings[SIDE_SETTINGS[role]] or names)
        rulebook.layout.cover()
    return lacking


def side_names(names: Iterable[str]) -> list[str]:
    """Return the names of --holdings or --hosts as they are remembered."""
    paths = (Path(redact(name)) for name in names)
    return [storable(str(path.parent.resolve() / path.name)) for path in paths]


def stamp_of(path: Path) -> str:
    """Return what changes whenever a file does, even if it is given its old time back."""
    try:
        return " ".join(map(str, file_stamp(path)))
    except OSError:
        return ""


def content_digest(path: Path) -> str | None:
    digest = hashlib.sha256()
    try:
        with path.open("rb") as file, closing(unwrap(path.name, file)) as members:
            for _, content in members:
                while block := content.read(1 << 20):
                    digest.update(block)
    except (BibdexError, *READ_ERRORS):  # reading its records will report why
        return None
    return digest.hexdigest()


def has_grown(path: str, stamp: str, earlier_digest: str | None) -> bool:
    """Say whether a file still starts with all that was read of it, and now has more."""
    left, digest = int(stamp.split()[0]), hashlib.sha256()
    with suppress(OSError), Path(path).open("rb") as file:
        while block := file.read(min(left, 1 << 20)):
            left -= len(block)
            digest.update(block)
        return bool(file.read(1)) and earlier_digest in (None, digest.hexdigest())
    return False


def _modified(stamp: str) -> int:
    return int(stamp.split()[1]) if stamp else 0


def _size_and_time(source: Source) -> list[str]:
    """Unlike the whole stamp, these stay when a file gets another owner or mode."""
    return (source.stamp or "").split()[:2]


def _named(path: Path) -> File:
    return File(path, storable(str(path.parent.resolve())), storable(path.name), True)


def _once(found: list[File | str], seen: set[Path | str]) -> list[File | str]:
    kept = []
    for each in found:
        if (name := each if isinstance(each, str) else each.path.absolute()) not in seen:
            seen.add(name)
            kept.append(each)
    return kept


def _uncompressed(name: str) -> str:
    return re.sub(r"\.(?:gz|bz2|zip)$", "", name)


def _lists_elsewhere(patterns: Iterable[str]) -> list[Path]:
    """Return the lists of ids that patterns name by their path, as `deletes/*.txt` does."""
    found = (Path(name) for each in patterns if "/" in each for name in glob.glob(each))  # noqa: PTH207
    return sorted(path for path in found if path.is_file())


def _is_among(path: Path, own: set[Path]) -> bool:
    """The state, its log and the summary may lie in the drop folder."""
    name = re.sub("-(?:wal|shm|journal)$", "", path.name)
    return any(name == each.name and path.with_name(name).resolve() == each for each in own)


def _open_for_writing() -> set[str]:
    """Only root sees the programs of other users, and only Linux says how a file is open."""
    import psutil

    return {
        file.path
        for process in psutil.process_iter(["open_files"])
        for file in process.info["open_files"] or ()
        if getattr(file, "mode", "r") != "r"
    }

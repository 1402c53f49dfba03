"""What a sync reads: first what is new, and then, if the index needs it, what is done."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from pathlib import Path

from ..errors import BibdexError, log
from ..rules.rulebook import Rulebook
from ..run.reader_choice import side_files
from ..run.withdrawal import document_ids
from ..sources.files import Input, expand, is_url, name_of
from ..sources.id_lists import IdList
from . import drop_folder, feeds
from .drop_folder import Dropped, stamp_of
from .last_dump import LastDump
from .options import SyncOptions
from .sources import DUMP, FEED, FILE, Source, Sources, content_digest

WAITING = "file still being written"


@dataclass
class Reading:
    """A source as one run reads it."""

    source: Source
    input: Input
    is_in_folder: bool = False
    is_again: bool = False  # it is done, and is read only to mend or remake its documents
    is_cut_short: bool = False
    response_date: str | None = None

    @property
    def has_changed(self) -> bool:
        return self.source.stamp not in (None, stamp_of(Path(str(self.input))))

    @property
    def is_whole(self) -> bool:
        return not self.is_cut_short and (
            self.source.kind != FEED or feeds.is_whole_list(str(self.input))
        )


class Plan:
    def __init__(self, given: Sequence[str], options: SyncOptions, rulebook: Rulebook) -> None:
        self._options, self._settings = options, settings = options, rulebook.settings
        self._as_ids = partial(document_ids, rulebook) if options.are_001s else list
        written = (settings[key] for key in ("log.file", "log.error_file"))
        own = {Path(each).resolve() for each in (*options.own_files, *written) if each}
        self._listed = [
            each
            for each in _listed(given, drop_folder.lists_elsewhere(options.deletes))
            if isinstance(each, str) or not _is_among(each.path, own)
        ]
        self.inputs = [each if isinstance(each, str) else each.path for each in self._listed]
        if options.is_full and not self._listed:
            raise BibdexError(f"{given[0]}: there are no files in this folder")
        self.waiting: list[Path] = []
        self.readings: list[Reading] = []  # all that have been handed out
        self._again: list[Reading] = []

    def new(self, sources: Sources, last_dump: LastDump) -> list[Reading]:
        is_full = self._options.is_full
        files = [each for each in self._listed if isinstance(each, Dropped)]
        files = files if is_full else last_dump.without_older(files)
        done = {each: source for each in files if (source := sources.done_as_it_is(each))}
        stamps = {each.path: stamp_of(each.path) for each in files if each not in done}
        if is_full and files:
            last_dump.warn_of_older([each for each in files if each.is_in_folder], files[0])
        else:
            last_dump.warn_of_older([each for each in files if each not in done])
        self._wait_for(stamps)
        kind = DUMP if is_full else FILE
        for each in self._listed:
            if isinstance(each, str):
                self._add_stream(each, sources, kind, has_files=bool(files))
            elif each in done and not is_full:
                self._again.append(self._reading(each, done[each], is_again=True))
            elif each in done or (each.path in stamps and each.path not in self.waiting):
                stamp = stamps.get(each.path) or done[each].stamp
                source = sources.edition(kind, each.folder, each.name, stamp)
                source.digest = done[each].digest if each in done else None
                self.readings.append(self._reading(each, source))
        return self.readings[:]

    def again(self) -> list[Reading]:
        self.readings += self._again
        return self._again

    def mark_done(self, sources: Sources, now: str) -> None:
        for reading in self.readings:
            source = reading.source
            if reading.is_cut_short:
                continue
            if source.kind == FEED:
                source.mark = feeds.as_mark(reading.response_date or "") or source.mark
            elif source.kind == FILE and source.stamp and not reading.is_again:
                source.digest = content_digest(Path(str(reading.input)))
            source.done = now
            sources.keep(source)

    def _wait_for(self, stamps: dict[Path, str]) -> None:
        """An update can wait for the next run. Without a dump or holdings, nothing can be done."""
        sides = [each for each in side_files(self._settings) if isinstance(each, Path)]
        watched = stamps | {path: stamp_of(path) for path in sides if path.is_file()}
        busy = drop_folder.being_written(watched, self._options.quiet_seconds)
        self.waiting = [path for path in watched if path in busy]
        for path in self.waiting:
            if self._options.is_full or path in sides:
                raise BibdexError(f"{path} is still being written, so nothing has been done")
            log.warning("%s is still being written, and waits for the next run", path)

    def _reading(self, file: Dropped, source: Source, *, is_again: bool = False) -> Reading:
        paths = file.path.absolute(), Path(drop_folder.uncompressed(str(file.path.absolute())))
        is_list = any(path.match(each) for path in paths for each in self._options.deletes)
        read = IdList(file.path, self._as_ids) if is_list else file.path
        return Reading(source, read, file.is_in_folder, is_again)

    def _add_stream(self, name: str, sources: Sources, kind: str, *, has_files: bool) -> None:
        if not is_url(name):
            self.readings.append(
                Reading(sources.edition(kind, "", name_of(name)), expand([name])[0])
            )
            return
        source = sources.edition(FEED, "", feeds.feed_name(name))
        is_full, whole = self._options.is_full, feeds.starting_at(name, None)
        # After a dump, the URL's own `from` catches up with what has changed since.
        url = whole if is_full and not has_files else name
        url = feeds.going_on(url, None if is_full else source.mark, self._settings)
        self.readings.append(Reading(source, url))
        if not (is_full or feeds.is_whole_list(url)):
            self._again.append(Reading(source, whole, is_again=True))


def _listed(given: Sequence[str], lists: list[Path]) -> Iterator[Dropped | str]:
    """Yield each file once, and feeds and pipes as they were named."""
    seen: set[Path] = set()
    for kind, names in groupby(given, key=_kind):
        if kind == "stream":
            yield from names
            continue
        paths = [Path(name) for name in names]
        if kind == "folder":
            files = [file for path in paths for file in drop_folder.list_folder(path, lists)]
        else:
            files = drop_folder.list_named(paths, lists)
        for file in files:
            if (path := file.path.absolute()) not in seen:
                seen.add(path)
                yield file
    yield from drop_folder.list_named(sorted(p for p in lists if p.absolute() not in seen))


def _kind(name: str) -> str:
    if is_url(name) or name == "-" or not Path(name).exists():
        expand([name])  # which says so if it is missing
        return "stream"
    return "folder" if Path(name).is_dir() else "file" if Path(name).is_file() else "stream"


def _is_among(path: Path, own: set[Path]) -> bool:
    """The state, its log and the summary may lie in the drop folder."""
    name = re.sub("-(?:wal|shm|journal)$", "", path.name)
    return any(name == each.name and path.with_name(name).resolve() == each for each in own)

"""The files and feeds that syncs have read, and which of two had the later word."""

import hashlib
import re
from contextlib import closing
from dataclasses import astuple, dataclass
from functools import cache
from pathlib import Path

from ..errors import BibdexError
from ..sources.archives import READ_ERRORS, unwrap
from .drop_folder import Dropped, comes_after, modified, stamp_of, uncompressed
from .state import State

FILE, DUMP, FEED = "file", "dump", "feed"


@dataclass
class Source:
    """One edition of a file, or a feed. Their numbers are in the order of their arrival."""

    number: int
    kind: str  # a dump is a file that was read with --full
    folder: str
    name: str
    stamp: str | None = None
    digest: str | None = None  # a dump has none, as it would have to be read twice
    done: str | None = None  # when it was last read to its end by a run that finished
    is_replaced: bool = False
    mark: str | None = None  # the responseDate from which a feed goes on


class Sources:
    def __init__(self, state: State) -> None:
        self._state = state
        self.all = {row[0]: Source(*row) for row in state.rows("SELECT * FROM sources")}
        self.latest = {(each.folder, each.name): each for each in self.all.values()}
        self._done = [each for each in self.all.values() if each.done and each.kind != FEED]
        self._were_done = {each.number for each in self._done}
        self._by_file_name: dict[str, list[Source]] = {}
        for each in reversed(self._done):
            if each.digest:
                self._by_file_name.setdefault(uncompressed(Path(each.name).name), []).append(each)
        self.is_newer = cache(self._is_newer)

    def done_as_it_is(self, file: Dropped) -> Source | None:
        """Return the file's source if it has been read, and since only touched, moved or packed."""
        source, stamp = self.latest.get((file.folder, file.name)), stamp_of(file.path)
        if source and source.done and source.stamp == stamp:
            return source
        is_reused = not re.search("[0-9]", uncompressed(file.name))
        if source and is_reused and modified(stamp) != modified(source.stamp):
            return None  # tonight's deletes.txt may be the same as last night's
        namesakes = self._by_file_name.get(uncompressed(file.path.name), [])
        candidates = [each for each in namesakes if (each is source if source else _has_left(each))]
        digest = content_digest(file.path) if candidates else None
        if not (same := next((each for each in candidates if each.digest == digest), None)):
            return None
        self.latest.pop((same.folder, same.name), None)
        self.latest[file.folder, file.name] = same
        same.folder, same.name, same.stamp = file.folder, file.name, stamp
        self.keep(same)
        return same

    def edition(self, kind: str, folder: str, name: str, stamp: str | None = None) -> Source:
        """Return the source that is about to be read, which may replace one of its name."""
        source = self.latest.get((folder, name))
        if source and (kind == FEED or (stamp and source.stamp == stamp and not source.done)):
            return source
        if source and (not stamp or source.stamp != stamp):  # and not merely read again in a dump
            for each in self.all.values():
                if (each.folder, each.name) == (folder, name) and not each.is_replaced:
                    each.is_replaced = True
                    self.keep(each)
        source = Source(next(reversed(self.all), 0) + 1, kind, folder, name, stamp)
        self.all[source.number] = self.latest[folder, name] = source
        self.keep(source)
        return source

    def keep(self, source: Source) -> None:
        self._state.change("REPLACE INTO sources VALUES (?,?,?,?,?,?,?,?,?)", *astuple(source))

    def forget_old_editions(self) -> None:
        self._state.change(
            """DELETE FROM sources WHERE number NOT IN (
                SELECT max(number) FROM sources GROUP BY folder, name
                UNION SELECT source FROM documents WHERE source NOT NULL
                UNION SELECT source FROM others WHERE source NOT NULL
            )"""
        )

    def _is_newer(self, other: int, number: int, is_in_folder: bool, is_again: bool) -> bool:
        """Whether what `other` wrote is newer than what the file `number` has."""
        writer, file = self.all[other], self.all[number]

        def follows(each: Source) -> bool:
            if each.folder != file.folder or (each.is_replaced and not is_again):
                return False
            by_name = comes_after(each.name, file.name, is_in_folder=is_in_folder)
            return modified(each.stamp) > modified(file.stamp) if by_name is None else by_name

        if is_again and (other > number or writer.kind == FEED):
            was_late = writer.kind == FILE and self.is_newer(number, other, is_in_folder, False)
            return not was_late
        if other == number or other not in self._were_done:
            return False
        # A dump is newer than all that was done before it.
        earlier = self._done if writer.kind == DUMP else [writer]
        return any(follows(each) for each in earlier if each.number <= other)


def _has_left(source: Source) -> bool:
    return stamp_of(Path(source.folder, source.name)) != source.stamp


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

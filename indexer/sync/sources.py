"""The files and feeds that syncs have read, and which of two had the later word."""

import hashlib
from dataclasses import astuple, dataclass
from functools import cache
from pathlib import Path

from .drop_folder import Dropped, comes_after, stamp_of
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
        self.is_newer = cache(self._is_newer)

    def done_as_it_is(self, file: Dropped) -> Source | None:
        """Return the file's source if it has been read. To touch a file is not to replace it."""
        source, stamp = self.latest.get((file.folder, file.name)), stamp_of(file.path)
        if not (source and source.done and source.stamp):
            return None
        if source.stamp != stamp:
            is_as_long = stamp.split()[:1] == source.stamp.split()[:1]
            if not (source.digest and is_as_long and source.digest == digest_of(file.path)):
                return None
            source.stamp = stamp
            self.keep(source)
        return source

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
            is_rival = each.folder == file.folder and (is_again or not each.is_replaced)
            return is_rival and comes_after(each.name, file.name, is_in_folder=is_in_folder)

        if is_again and (other > number or writer.kind == FEED):
            return True
        if other == number or other not in self._were_done:
            return False
        # A dump is newer than all that was done before it.
        earlier = self._done if writer.kind == DUMP else [writer]
        return any(follows(each) for each in earlier if each.number <= other)


def digest_of(path: Path) -> str | None:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:  # reading its records will report why
        return None

"""What a whole dump means for the updates around it."""

from datetime import UTC, datetime

from ..errors import log
from .drop_folder import Dropped, date_in, modified, stamp_of
from .sources import DUMP, FEED, Source, Sources
from .state import State

_DAY = 86400  # a dump takes hours to make, and clocks differ


class LastDump:
    def __init__(self, state: State) -> None:
        self._state = state
        self._dump = state.note("dump") or {"name": "", "modified": 0, "is_pruned": True}

    def without_older(self, files: list[Dropped]) -> list[Dropped]:
        """Leave out the files whose names are dated before the dump's."""
        name, day = self._dump["name"], date_in(self._dump["name"])[:8]
        kept = [each for each in files if (date_in(each.name)[:8] or day) >= day]
        if older := len(files) - len(kept):
            log.info("%s files are dated before the dump %s, and are passed over.", older, name)
        if not self._dump["is_pruned"]:
            log.warning("The dump %s was never pruned, so withdrawn records may be left.", name)
        return kept

    def warn_of_older(self, files: list[Dropped], first: Dropped | None = None) -> None:
        """A file's time may be that of a copy, so it is not reason enough to leave it out."""
        name = first.name if first else self._dump["name"]
        made = modified(stamp_of(first.path)) if first else self._dump["modified"]
        if older := [each for each in files if modified(stamp_of(each.path)) < made - _DAY]:
            log.warning(
                "%d files, such as %s, look older than the dump %s, but are read after it",
                len(older),
                older[0].path,
                name,
            )

    def note(self, read: list[Source], sources: Sources) -> None:
        """Other feeds go back to before the dump, which may have undone their latest changes."""
        if (first := read[0]).kind != DUMP or not first.stamp:
            return
        made = modified(first.stamp)
        self._state.keep_note("dump", {"name": first.name, "modified": made, "is_pruned": False})
        before = f"{datetime.fromtimestamp(made - _DAY, UTC):%Y-%m-%dT%H:%M:%SZ}"
        for each in sources.latest.values():
            if each.kind == FEED and each.mark and each not in read:
                each.mark = min(each.mark, before)
                sources.keep(each)

    def note_pruned(self) -> None:
        self._state.keep_note(
            "dump", (self._state.note("dump") or self._dump) | {"is_pruned": True}
        )

"""Telling the user when a file's name, its time and its arrival disagree on the order.

The order itself is decided in `order.py`. A doubt is a warning, or an error if it costs an update.
"""

from ..errors import log
from .order import DAY, HOUR, SECOND, UPDATE, Source, date_of, in_utc, series_of
from .store import Store


class Doubts:
    """Made before tonight's sources are added, so that it can see what they change."""

    def __init__(self, store: Store, errors: list[str]) -> None:
        self._store, self._errors = store, errors
        self._times_before = store.order.time
        self._newest_readings = {each.path: each for each in store.order.sources if each.path}

    def check_ignored(self, ignored: Source, dump: list[Source]) -> None:
        """Files that were copied together differ by minutes, which means nothing."""
        written = max(each.modified if each.stated is None else each.stated for each in dump)
        if ignored.stated is None and ignored.modified > written + HOUR:
            self._errors.append(
                f"{ignored.path} is ignored, because its name says that it is older than "
                f"{dump[0].name}. But it was written later. If it only arrived late, all is well. "
                "If it is the newer, name it with --as-of now."
            )

    def check_update(self, source: Source, dump: list[Source]) -> None:
        if source.stated is not None:
            return
        time, rank, day = self._store.order.time, self._store.order.rank, date_of(source)
        replaced = self._newest_readings.get(source.path, source)
        if rank[source.number] < rank[replaced.number]:
            log.warning(
                "%s has an older modification time than the file that it replaces. If both files "
                "have a record, the first file's version stays. If the replacement is the newer, "
                "name it with --as-of %s.",
                source.path,
                in_utc(time[replaced.number] + SECOND),
            )
        elif day and dump and dump[0].path and not date_of(dump[0]) and dump[0].stated is None:
            if day.last + DAY < time[dump[0].number] < time[source.number]:
                log.warning(
                    "%s has a date before the dump %s was written, but is read as an update, "
                    "because it was written after the dump.",
                    source.name,
                    dump[0].name,
                )
        elif (
            _is_numbered(source) and time[source.number] < min(source.modified, source.seen) - HOUR
        ):
            log.warning(
                "%s is taken as older than files with higher numbers, although it was written "
                "after them. If your numbers start again, give --order time.",
                source.name,
            )

    def check_moved_back(self, dump: list[Source]) -> list[Source]:
        """A new file with an old time moves the lower numbers back. Return those that this loses.

        They are the updates that were newer than the dump, and are now older.
        """
        order, before = self._store.order, self._times_before
        moved = [
            each
            for each in order.sources
            if each.role == UPDATE and each.done and each.stated is None
            if order.time[each.number] < before.get(each.number, 0) - HOUR and _is_numbered(each)
        ]
        causes = (
            each
            for each in (order.sources[order.rank[moved[-1].number] :] if moved else ())
            if each.number not in before and each.folder == moved[-1].folder
        )
        if not (cause := next(causes, None)):  # then the user has changed --order
            return []
        lost = [
            each
            for each in moved
            if dump and order.time[each.number] < order.time[dump[0].number] < before[each.number]
        ]
        doubt = (
            f"{cause.path} has a higher number than {(lost or moved)[-1].name}, but an older "
            "modification time. So both files are taken as older than"
        )
        cure = f"If that is wrong, name {cause.name} with --as-of now."
        if lost:
            self._errors.append(f"{doubt} the dump {dump[0].name}. {cure}")
        else:
            log.warning("%s %s. %s", doubt, in_utc(order.time[cause.number] + SECOND), cure)
        return lost


def check_dump(store: Store, parts: list[Source], digest: str) -> None:
    """Say so if a dump may be older than its time, or mixed with older updates."""
    first, time = parts[0], store.order.time
    day, earlier = date_of(first), store.note("dump content")
    store.keep_note("dump content", [digest, time[first.number]])
    since, sign = time[first.number], ""
    if earlier and earlier[0] == digest:
        since, sign = earlier[1], "has the same records as the last dump"
    elif day and first.modified > day.last:
        since, sign = day.last, "has an older date in its name"
    updates = (each for each in store.sources.values() if each.role == UPDATE)
    undone = [each for each in updates if since < time[each.number] < time[first.number]]
    if undone and first.stated is None:
        log.warning(
            "%s %s, but by its file time it replaces later updates, such as %s. If that is "
            "wrong, sync it again with --as-of %s, and then the updates.",
            first.name,
            sign,
            undone[-1].name,
            in_utc(since),
        )
    if older := [
        e for e in parts if e.folder != first.folder and e.modified < first.modified - DAY
    ]:
        log.warning(
            "%s is older than %s, but is taken as a later part of the dump. If it is an "
            "update, sync its folder without --full.",
            older[0].path,
            first.name,
        )


def _is_numbered(source: Source) -> bool:
    return not date_of(source) and bool(series_of(source))

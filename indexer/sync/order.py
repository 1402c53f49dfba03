"""The one order of a sync's sources, from oldest to newest. It depends on nothing but their facts.

Each source gets a time: the one that the user stated, or else its file's time, kept within the
date in its name. Copying a file can only make that time too late. So where names say that one file
comes before another, by date or by number, the first is moved back to just before the second.
"""

import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from itertools import groupby
from operator import itemgetter
from typing import Any, NamedTuple

UPDATE, DUMP, HOLDINGS, HOSTS = "update", "dump", "holdings", "hosts"  # the roles of sources
BY_NAME, BY_TIME = "name", "time"

SECOND = 10**9  # times are in nanoseconds, as a file's are
HOUR, DAY = 3600 * SECOND, 86400 * SECOND

_NEVER = 1 << 63
_AHEAD = 2 * DAY  # how far time zones and clocks can put a name in the future
_SKEW = 600 * SECOND  # a file that is further ahead of this machine's clock has a wrong time
_OLDEST = 3650 * DAY  # a number that reads as an earlier date is not one
_NEAR = 14 * DAY  # a date further from its file's time is compared only with other dates

_DATE = re.compile(
    r"""(?<![0-9]) (?P<year>(?:19|20)[0-9]{2}) (?P<mark>[-_./]?)
    (?P<month>[0-9]{2}) (?P=mark) (?P<day>[0-9]{2})
    (?P<clock> (?:[0-9]{2}){1,3} | [-_.T\ ][0-9]{2} (?:(?:[:h]|(?P=mark))?[0-9]{2}){1,2} )?
    (?![0-9]) (?P<utc>Z\b|Z(?=_))?""",
    re.VERBOSE,
)
_YEAR_LAST = re.compile(r"(?<![0-9])([0-3]?[0-9])[-_.]?([0-3]?[0-9])[-_.]?(20)?([0-9]{2})(?![0-9])")
_UUID = re.compile(r"(?i)[0-9a-f]{8}-[0-9a-f]{4}-[0-9a-f]{4}|[0-9a-f]{32}")
_MONTH = re.compile(
    r"""(?ix) (?<![a-z]) (?: jan(?:uary)? | feb(?:ruary)? | mar(?:ch)? | apr(?:il)? | may
    | june? | july? | aug(?:ust)? | sep(?:t|tember)? | oct(?:ober)? | nov(?:ember)?
    | dec(?:ember)? ) (?![a-z])"""
)
_ENDINGS = re.compile(r"(?:\.[A-Za-z][A-Za-z0-9]*)+$")


@dataclass
class Source:
    """One reading of a file, a pipe or a feed. A file that is replaced becomes a new source."""

    number: int  # in order of arrival
    role: str
    name: str  # a file's name within its folder
    modified: int  # a file's time, or when the reading of a feed or pipe began
    seen: int  # when a sync first saw it
    folder: str = ""  # only the numbers of files in one folder are compared
    path: str = ""  # where the file was last seen; empty for a feed or pipe
    dump: int | None = None  # for the parts of a whole export, the number of the first part
    stated: int | None = None  # by --as-of
    order: str | None = None  # by --order
    stamp: str | None = None  # changes whenever the file does; None once its series has begun again
    digest: str | None = None  # of an update's content, by which it is known if it moves
    done: str | None = None  # when it was read to its end
    is_ignored: bool = False  # if so, it is read as soon as it is newer than the last dump

    @property
    def batch(self) -> int:
        """A number that the parts of one dump share. Any other source has its own."""
        return self.dump or self.number


class Span(NamedTuple):
    """The time that a name gives: a whole day, or one instant."""

    first: int
    last: int


class Order:
    """Sources in their order. `rank` and `time` are by the source's number."""

    def __init__(self, sources: Iterable[Source]) -> None:
        self._sources = {each.number: each for each in sources}
        self.time = _times(list(self._sources.values()))
        # Files of one day may have one time. Their own modification times then decide.
        self._sort_times = {
            number: (self.time[number], each.modified if each.stated is None else each.stated)
            for number, each in self._sources.items()
        }
        self._line_up_dumps()
        self.sources = sorted(self._sources.values(), key=self._key)
        self.rank = {each.number: rank for rank, each in enumerate(self.sources)}

    def is_tie(self, one: Source, other: Source) -> bool:
        """Say whether nothing tells which of two files is the newer."""
        if self._sort_times[one.number] != self._sort_times[other.number] or one.path == other.path:
            return False
        is_told = any(each.stated is not None or each.order == BY_NAME for each in (one, other))
        return bool(one.path and other.path) and not (is_told or (one.dump and other.dump))

    def are_one_export(self, one: Source, other: Source) -> bool:
        """Say whether two updates were written together, as bib_0131 and mfhd_0131 are."""
        numbers = [re.findall("[0-9]+", _ENDINGS.sub("", each.name)) for each in (one, other)]
        is_near = abs(self.time[one.number] - self.time[other.number]) < HOUR
        are_files = all(each.path and not each.dump for each in (one, other))
        have_same_numbers = bool(numbers[0]) and numbers[0] == numbers[1]
        return are_files and one.path != other.path and is_near and have_same_numbers

    def _key(self, source: Source) -> tuple[Any, ...]:
        is_in_turn = source.dump or source.stated is not None
        turn = (source.batch, source.number) if is_in_turn else (0, 0)
        name = natural(source.name)
        return self._sort_times[source.number], source.role == UPDATE, turn, name, source.number

    def _line_up_dumps(self) -> None:
        """Keep a dump's parts in their turn. The dump begins with its oldest part of its last day.

        A part that is older than that is one that seldom changes, and does not date the dump.
        """
        times, dumps = self._sort_times, defaultdict(list)
        for number, source in sorted(self._sources.items()):
            if source.dump:
                dumps[source.role, source.dump].append(number)
        earlier: dict[str, list[tuple[int, int]]] = {}
        for (role, _), parts in dumps.items():
            own = [times[number] for number in parts]
            newest = max(own)
            time = min(each for each in own if each[0] >= newest[0] - DAY)
            # Of two dumps that share some files, the one that was given later is the newer.
            if (other := earlier.get(role)) and other != own and newest in other:
                time = max(other)
            earlier[role] = own
            for number in parts:
                time = max(time, times[number])
                times[number] = time
                self.time[number] = time[0]


def _times(sources: list[Source]) -> dict[int, int]:
    """Return the time of each source, by its number."""
    times = {each.number: each.stated for each in sources if each.stated is not None}
    dated: defaultdict[Span | None, list[Source]] = defaultdict(list)
    for source in sources:
        if source.stated is None:
            span = date_of(source)
            dated[span].append(source)
            times[source.number] = _own_time(source, span)
    latest = {each.path: each for each in sorted(sources, key=lambda each: each.number)}
    _follow_numbers(dated.pop(None, []), times, latest)
    # From the last date to the first. `bounds` has the least time of the files from each date on.
    starts: list[int] = []
    bounds: list[int] = []
    for span in sorted(filter(None, dated), reverse=True):
        if later := bisect_left(starts, -span.last):
            for source in dated[span]:
                times[source.number] = min(times[source.number], bounds[later - 1] - 1)
        _follow_numbers(dated[span], times, latest)
        starts.append(-span.first)
        bounds.append(min([*bounds[-1:], *(times[each.number] for each in dated[span])]))
    return times


def _own_time(source: Source, span: Span | None) -> int:
    time = source.seen if source.modified > source.seen + _SKEW else source.modified
    if span and time < span.first - _AHEAD:  # a copy that has lost its time altogether
        return span.first
    return min(time, span.last) if span and time < span.last + _NEAR else time


def _follow_numbers(
    sources: list[Source], times: dict[int, int], latest: dict[str, Source]
) -> None:
    """Move each file of a series back, if need be, to before the files with higher numbers."""
    series: defaultdict[tuple[str, str], list[tuple[Any, Source]]] = defaultdict(list)
    for source in sources:
        found = ("/", natural(source.name)) if source.order == BY_NAME else series_of(source)
        if found:
            series[source.folder, found[0]].append((found[1], source))
    for members in series.values():
        members.sort(key=itemgetter(0), reverse=True)
        any_bound = update_bound = _NEVER
        for _, alike in groupby(members, key=itemgetter(0)):
            files = [source for _, source in alike]
            for source in files:
                # A dump's numbers may count its parts, so they are not compared with other dumps'.
                bound = update_bound if source.dump else any_bound
                times[source.number] = min(times[source.number], bound - 1)
            for source in files:
                if source.stamp and latest[source.path].stamp == source.stamp:
                    # A replacement with an older time must not take the lower numbers back with it.
                    time = max(times[each.number] for each in files if each.path == source.path)
                    any_bound = min(any_bound, time)
                    update_bound = update_bound if source.dump else min(update_bound, time)


def date_of(source: Source) -> Span | None:
    """Return the latest real date in a file's name that could be the file's own."""
    if not source.path or source.order == BY_TIME:
        return None
    known = max(source.modified, source.seen)
    spans = filter(None, map(_span, _DATE.finditer(source.name)))
    return max((s for s in spans if known - _OLDEST < s.first < known + _AHEAD), default=None)


def _span(match: re.Match[str]) -> Span | None:
    try:
        day = datetime(int(match["year"]), int(match["month"]), int(match["day"]))
    except ValueError:
        return None
    if clock := re.findall("[0-9]{2}", match["clock"] or ""):
        with suppress(ValueError):  # it is a number, not a time of day
            hour, minute, second = map(int, [*clock, 0, 0][:3])
            zone = UTC if match["utc"] else None
            moment = day.replace(hour=hour, minute=minute, second=second, tzinfo=zone)
            return Span(nanoseconds(moment), nanoseconds(moment))
    return Span(nanoseconds(day), nanoseconds(day + timedelta(days=1)) - 1)


def series_of(source: Source) -> tuple[str, list[int]] | None:
    """Return the text before a name's first number, and its numbers, if they count files."""
    stem = _ENDINGS.sub("", source.name)
    numbers = [int(each) for each in re.findall("[0-9]+", stem)]
    if not (numbers and source.path) or source.order == BY_TIME or _UUID.search(stem):
        return None
    if _MONTH.search(stem) or any(_is_year_last(e, source) for e in _YEAR_LAST.finditer(stem)):
        return None
    return re.split("[0-9]", stem)[0], numbers


def _is_year_last(match: re.Match[str], source: Source) -> bool:
    """Say whether it is a date with the year last, whose day and month cannot be told apart."""
    first, second, century, year = match.groups()
    if len(match[0]) < 6 or not (century or match[0][:2] != year):
        return False
    for day, month in (first, second), (second, first):
        with suppress(ValueError):
            named = date(2000 + int(year), int(month), int(day))
            if century or abs((named - date.fromtimestamp(source.modified / SECOND)).days) < 3:
                return True
    return False


def natural(name: str) -> list[tuple[str, int]]:
    """Return a key that sorts names with their numbers as numbers."""
    return [(text, int(digits or -1)) for text, digits in re.findall("([^0-9]*)([0-9]*)", name)]


def nanoseconds(moment: datetime) -> int:
    return round(moment.timestamp() * 1e6) * 1000


def in_utc(time: int) -> str:
    return f"{datetime.fromtimestamp(time // SECOND, UTC):%Y-%m-%dT%H:%M:%SZ}"


def today() -> str:
    return date.today().isoformat()

"""Timing the stages and rules of a run, for `--profile`."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from time import perf_counter
from typing import ParamSpec, TypeVar

from ..marc.record import LazyRecord
from ..marc.repairs import Repair
from ..rules.context import Context
from ..rules.mapping import Watcher
from ..rules.rulebook import Rulebook
from .opening import OpenRecord

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class Stopwatch:
    """Adds up seconds by name. One that is not running wraps nothing, and so costs nothing."""

    def __init__(self, rulebook: Rulebook, *, is_running: bool) -> None:
        self._rulebook = rulebook
        self._is_running = is_running
        self._seconds: dict[str, float] = defaultdict(float)

    def timed(self, name: str, call: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
        """Return the function, wrapped so that its time is added under this name."""

        def timing(*arguments: Arguments.args, **options: Arguments.kwargs) -> Result:
            start = perf_counter()
            try:
                return call(*arguments, **options)
            finally:
                self._seconds[name] += perf_counter() - start

        return timing if self._is_running else call

    def timed_opening(self, open_record: OpenRecord) -> OpenRecord:
        """The one walk that serves all specs is timed apart, or the first rule would bear it."""
        parse = self.timed("parsing", open_record)
        walk = self.timed("finding the fields of all specs", self._rulebook.specs.walk)

        def parse_and_walk(index: int, repairs: list[Repair]) -> Context:
            context = parse(index, repairs)
            if isinstance(context.source_record, LazyRecord):
                walk(context.source_record)
            return context

        return parse_and_walk if self._is_running else open_record

    @property
    def watcher(self) -> Watcher | None:
        if not self._is_running:
            return None
        return lambda rule, step: self.timed(f"rule {rule}", step.run)

    def add(self, seconds: Mapping[str, float]) -> None:
        for name, amount in seconds.items():
            self._seconds[name] += amount

    def collect(self) -> dict[str, float]:
        """Return the seconds so far, and start again."""
        seconds = dict(self._seconds)
        self._seconds.clear()
        return seconds


def profile_lines(seconds: Mapping[str, float], records: int) -> Iterator[str]:
    """Yield the table that `--profile` logs, with the slowest first."""
    total = sum(seconds.values()) or 1
    yield "Time, added up over all processes:"
    yield f"{'seconds':>9} {'share':>6} {'µs a record':>12}"
    for name, amount in sorted(seconds.items(), key=lambda item: -item[1]):
        each = amount / max(records, 1) * 1e6
        yield f"{amount:9.2f} {amount / total:6.1%} {each:12.1f}  {name}"

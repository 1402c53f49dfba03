"""What became of all the records of a run."""

from collections import Counter
from dataclasses import dataclass, field

from ..errors import BibdexError


@dataclass
class Summary:
    """A run's counts. Every record read is written, deleted, skipped, failed, joined or unchanged.

    Attributes:
        joined: Records that became part of another: holdings records, hosts, and further parts.
        unchanged: In a sync, the records whose document Solr has already.
        pruned: Documents that were deleted because no record stands for them any more.
        failing: In a sync, the records whose latest version fails, on this night or since another.
        repeated: Documents that replaced one written earlier in the run. Counted for Solr only.
        skip_reasons: Skipped records, by the reason that the rule gave.
        warnings: Repairs and other warnings, by kind.
        counters: The totals of `context.count`.
        input_errors: For each input that could not be read to its end, its name and the cause.
        reject_file: Where the failed records are, if there are any.
        stopped: Why the run did not finish, if it did not.
    """

    read: int = 0
    written: int = 0
    deleted: int = 0
    skipped: int = 0
    failed: int = 0
    repeated: int = 0
    skip_reasons: Counter[str] = field(default_factory=Counter)
    warnings: Counter[str] = field(default_factory=Counter)
    counters: Counter[str] = field(default_factory=Counter)
    input_errors: list[str] = field(default_factory=list)
    reject_file: str | None = None
    stopped: str | None = None
    joined: int = 0
    unchanged: int = 0
    pruned: int = 0
    failing: int = 0

    @property
    def ok(self) -> bool:
        """Whether every record was written, deleted or skipped by a rule."""
        return not (self.failed or self.input_errors or self.stopped)


class RunStoppedError(BibdexError):
    """A run could not finish. `summary` counts what it did."""

    def __init__(self, summary: Summary) -> None:
        super().__init__(summary.stopped)
        self.summary = summary


class TooManyFailuresError(BibdexError):
    """So many records have failed that the fault is likely to be the run's."""

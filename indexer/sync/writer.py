"""The Solr writer of a sync, which sends only what differs."""

from collections import deque
from concurrent.futures import Future

from ..formats.chunks import Chunk
from ..outcomes.mapped import Failure, MappedChunk
from ..outcomes.summary import Summary
from ..rules.rulebook import Rulebook
from ..safe_load.memory import Memory
from ..writers.base import Writer
from ..writers.solr.writer import SolrWriter
from .ledger import Row
from .load import Night, SyncLoad
from .plan import Reading
from .screening import Screened, screen


class SyncWriter(SolrWriter):
    """Chunks pass `screen`, `write` and `acknowledge` in one order."""

    def __init__(self, rulebook: Rulebook, night: Night) -> None:
        super().__init__(rulebook)
        self.destination = None  # the state takes the place of a checkpoint
        self._night = night
        self._screened: deque[Screened] = deque()
        self._unanswered: deque[tuple[Screened, dict[int, Row]]] = deque()

    def open(self, memory: Memory) -> None:
        super().open(memory)
        self.delivers_from_cluster = False  # each document is compared here first
        ledger = self.load.ledger
        self._knows_records = ledger.knows_records()
        if self._knows_records:
            ledger.index_records()

    def screen(self, chunk: Chunk, reading: Reading | None, *, looks_up: bool = True) -> Chunk:
        """Return the chunk without the records that need no mapping."""
        ledger = self.load.ledger
        self._screened.append(
            screen(chunk, reading, ledger, looks_up=looks_up and self._knows_records)
        )
        return self._screened[-1].to_map(ledger.rules)

    def write(self, mapped: MappedChunk) -> Future[list[Failure]]:
        screened = self._screened.popleft()
        self._unanswered.append((screened, self.load.changes.choose(screened, mapped)))
        if self._night.options.is_dry_run or not mapped.entries:
            return Writer.write(self, mapped)
        self.load.before_sending()
        return super().write(mapped)

    def acknowledge(self, mapped: MappedChunk) -> None:
        screened, replaced = self._unanswered[0]
        if refusals := [each for each in mapped.failures if each.record in replaced]:
            for refusal in reversed(refusals):
                self.load.changes.take_back(screened, refusal, replaced[refusal.record])
            self._night.state.commit()
        self._unanswered.popleft()
        super().acknowledge(mapped)

    def finish(self, summary: Summary, stop: BaseException | None) -> None:
        if not stop:
            super().finish(summary, stop)
            return
        unanswered = [row.id for _, replaced in self._unanswered for row in replaced.values()]
        self.load.keep_acknowledged(stop, unanswered)

    def _begin_load(self, memory: Memory) -> SyncLoad:
        self.load = SyncLoad(self._client, self._settings, memory, self._night)
        return self.load

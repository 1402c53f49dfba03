"""The Solr writer of a sync, which sends only what differs."""

from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future
from dataclasses import dataclass, field

from ..formats.chunks import Chunk
from ..outcomes.mapped import Failure, MappedChunk
from ..outcomes.summary import Summary
from ..rules.rulebook import Rulebook
from ..safe_load.memory import Memory
from ..writers.solr.writer import SolrWriter
from .ledger import Row
from .load import Night, SyncLoad
from .plan import Reading
from .screening import Screened, gathered, screen


@dataclass
class _Sent:
    screened: Screened
    replaced: dict[int, Row]  # by the index of each entry, its row as it was before
    refused: Future[list[Failure]] = field(default_factory=Future)

    @property
    def has_arrived(self) -> bool:
        reply = self.refused
        return reply.done() and not (reply.cancelled() or reply.exception() or reply.result())


class SyncWriter(SolrWriter):
    """Chunks pass `screen`, `write` and `acknowledge` in one order."""

    def __init__(self, rulebook: Rulebook, night: Night) -> None:
        super().__init__(rulebook)
        self.destination = None  # the state takes the place of a checkpoint
        self._night = night
        self._screened: deque[Screened] = deque()
        self._sent: deque[_Sent] = deque()

    def open(self, memory: Memory) -> None:
        super().open(memory)
        self.delivers_from_cluster = False  # each document is compared here first
        ledger = self.load.ledger
        self._knows_records = ledger.knows_records()
        if self._knows_records:
            ledger.index_records()

    def screen(
        self, chunks: Iterable[Chunk], readings: dict[str, Reading], *, is_put_off: bool = False
    ) -> Iterator[Chunk]:
        """Yield the chunks without the records that need no mapping."""
        ledger, looks_up = self.load.ledger, self._knows_records and not is_put_off
        screened = (
            screen(chunk, readings.get(chunk.origin), ledger, looks_up=looks_up) for chunk in chunks
        )
        for each in gathered(screened):
            each.is_put_off = is_put_off
            self._screened.append(each)
            yield each.to_map(ledger.rules)

    def write(self, mapped: MappedChunk) -> Future[list[Failure]]:
        screened = self._screened.popleft()
        self._sent.append(sent := _Sent(screened, self.load.changes.choose(screened, mapped)))
        if self._night.options.is_dry_run or not mapped.entries:
            sent.refused.set_result([])
        else:
            self.load.before_sending()
            sent.refused = super().write(mapped)
        return sent.refused

    def acknowledge(self, mapped: MappedChunk) -> None:
        sent = self._sent[0]
        if refusals := sent.refused.result():
            for refusal in reversed(refusals):
                self.load.changes.take_back(sent.screened, refusal, sent.replaced[refusal.record])
            self._night.state.commit()
        self._sent.popleft()
        super().acknowledge(mapped)

    def finish(self, summary: Summary, stop: BaseException | None) -> None:
        if not stop:
            super().finish(summary, stop)
            return
        unsure = [each.replaced.values() for each in self._sent if not each.has_arrived]
        self.load.keep_acknowledged(stop, [row.id for rows in unsure for row in rows])

    def _begin_load(self, memory: Memory) -> SyncLoad:
        self.load = SyncLoad(self._client, self._rulebook, memory, self._night)
        return self.load

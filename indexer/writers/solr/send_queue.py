"""Sending several chunks at once, without letting an id's versions overtake each other."""

from concurrent.futures import Future, ThreadPoolExecutor

from ...errors import log
from ...outcomes.mapped import Deliver, Failure, MappedChunk
from ...solr.late_updates import refuse_to_overtake

_Sending = Future[list[Failure]]


class SendQueue:
    def __init__(self, count: int) -> None:
        self.count = count
        self.met_outage = False  # here, or on a cluster's worker
        self._threads = ThreadPoolExecutor(count, "bibdex-sender")
        self._unfinished: list[tuple[set[str], _Sending]] = []
        self._unsure: list[frozenset[str]] = []

    def send(self, mapped: MappedChunk, deliver: Deliver) -> _Sending:
        """Start a delivery, which waits for the earlier ones that share an id with it."""
        ids = {key for _, key, _ in mapped.entries if key is not None}
        self._unfinished = [
            (held, sending)
            for held, sending in self._unfinished
            if not sending.done() or sending.exception()
        ]
        earlier = [sending for held, sending in self._unfinished if not held.isdisjoint(ids)]
        sending = self._threads.submit(self._deliver_after, earlier, mapped, deliver)
        self._unfinished.append((ids, sending))
        return sending

    def stop(self) -> None:
        self._threads.shutdown(cancel_futures=True)

    def _deliver_after(
        self, earlier: list[_Sending], mapped: MappedChunk, deliver: Deliver
    ) -> list[Failure]:
        for sending in earlier:
            sending.result()  # if that one failed, so does this
        for unsure in self._unsure[:]:
            refuse_to_overtake(unsure, {key for _, key, _ in mapped.entries})
        remotely = mapped.deliver_remotely
        receipt = remotely(deliver) if remotely else deliver(mapped.entries)
        if receipt.met_outage:
            self.met_outage = True
        if receipt.unsure:
            self._unsure.append(receipt.unsure)
            log.warning(
                "An update of %d records, such as %r, was sent again, as it was never answered. "
                "Solr may yet apply it: let Solr become idle before these records change.",
                len(receipt.unsure),
                min(receipt.unsure),
            )
        return receipt.refused

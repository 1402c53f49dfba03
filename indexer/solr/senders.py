"""Sending several chunks at once, without letting an id's versions overtake each other."""

from concurrent.futures import Future, ThreadPoolExecutor

from ..outcomes import Deliver, Failure, MappedChunk

_Sending = Future[list[Failure]]


class Senders:
    def __init__(self, count: int) -> None:
        self.count = count
        self._threads = ThreadPoolExecutor(count, "bibdex-sender")
        self._unfinished: list[tuple[set[str], _Sending]] = []

    def send(self, mapped: MappedChunk, deliver: Deliver) -> _Sending:
        """Start a delivery, which waits for the earlier ones that share an id with it."""
        ids = {key for _, key, _ in mapped.entries if key is not None}
        self._unfinished = [
            (held, sending)
            for held, sending in self._unfinished
            if not sending.done() or sending.exception()
        ]
        earlier = [sending for held, sending in self._unfinished if not held.isdisjoint(ids)]
        sending = self._threads.submit(_deliver_after, earlier, mapped, deliver)
        self._unfinished.append((ids, sending))
        return sending

    def stop(self) -> None:
        self._threads.shutdown(cancel_futures=True)


def _deliver_after(earlier: list[_Sending], mapped: MappedChunk, deliver: Deliver) -> list[Failure]:
    for sending in earlier:
        sending.result()  # if that one failed, so does this
    return mapped.deliver_remotely(deliver) if mapped.deliver_remotely else deliver(mapped.entries)

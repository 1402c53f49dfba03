"""What a run asks of a writer. Serialising happens in the workers, and writing in order."""

from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from ..outcomes import Failure, MappedChunk, Summary
from ..rules.context import Context

# Turns a mapped record into what the writer is given. It is pickled, and may raise `RecordError`.
Serialiser = Callable[[Context], Any]


def serialise_nothing(context: Context) -> bytes:
    return b""


class Writer:
    """Writes nothing. Others override what they need."""

    serialise: Serialiser = staticmethod(serialise_nothing)
    chunks_under_way = 0  # how far writing may lag behind mapping
    cores_needed = 0  # on this machine, by whatever it writes to
    delivers_from_cluster = False

    @property
    def advice(self) -> str:
        """How to go on after a stop."""
        return ""

    def open(self) -> Summary:
        """Get ready. Return the counts so far, which are not zero when a run is resumed."""
        return Summary()

    def write(self, mapped: MappedChunk) -> Future[list[Failure]]:
        """Start writing. The future gives the entries that were refused."""
        written: Future[list[Failure]] = Future()
        written.set_result(self.write_now(mapped))
        return written

    def write_now(self, mapped: MappedChunk) -> list[Failure]:
        return []

    def acknowledge(self, mapped: MappedChunk, summary: Summary) -> None:
        """Hear that a chunk, whose refusals have joined its failures, is counted."""

    def check_failures(self) -> None:
        """Raise `TooManyFailuresError` if the writer has a limit of its own, and it is passed."""

    def between_chunks(self) -> None:
        """Do what is due from time to time."""

    def cancel(self) -> None:
        """Start nothing more, and wait for what is under way."""

    def finish(self, summary: Summary, stop: BaseException | None) -> None:
        """End the output. `stop` is what ended the run early, if anything did."""

    def close(self) -> None:
        """Free what is held, however the run ended."""

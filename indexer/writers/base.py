"""What a run asks of a writer. Serialising happens in the workers, and writing in order."""

from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from ..outcomes.mapped import Failure, MappedChunk
from ..outcomes.summary import Summary
from ..rules.context import Context
from ..safe_load.memory import Memory
from ..solr.address import Address

# Turns a mapped record into what the writer is given. It is pickled, and may raise `RecordError`.
Serialiser = Callable[[Context], Any]


def serialise_nothing(context: Context) -> bytes:
    return b""


class Writer:
    """Writes nothing. Others override what they need."""

    serialise: Serialiser = staticmethod(serialise_nothing)
    destination: Address | None = None  # of a writer whose runs can be resumed
    chunks_under_way = 0  # how far writing may lag behind mapping
    cores_needed = 0  # on this machine, by whatever it writes to
    delivers_from_cluster = False

    def open(self, memory: Memory) -> None:
        """Get ready."""

    def write(self, mapped: MappedChunk) -> Future[list[Failure]]:
        """Start writing. The future gives the entries that were refused."""
        written: Future[list[Failure]] = Future()
        written.set_result(self.write_now(mapped))
        return written

    def write_now(self, mapped: MappedChunk) -> list[Failure]:
        return []

    def id_with(self, field: str, value: str) -> str | None:
        """Return the id to delete for the document with this value; None if there is no telling."""
        return value

    def acknowledge(self, mapped: MappedChunk) -> None:
        """Hear that a chunk, whose refusals have joined its failures, is counted."""

    def between_chunks(self) -> None:
        """Do what is due from time to time."""

    def cancel(self) -> None:
        """Start nothing more, and wait for what is under way."""

    def finish(self, summary: Summary, stop: BaseException | None) -> None:
        """End the output. `stop` is what ended the run early, if anything did."""

    def close(self) -> None:
        """Free what is held, however the run ended."""

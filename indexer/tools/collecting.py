"""Running records through the rules for a tool: on the workers, and writing nothing."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from ..outcomes.mapped import Failure, MappedChunk
from ..outcomes.summary import Summary
from ..rules.rulebook import Rulebook
from ..run.chunk_mapper import MakeWatcher
from ..run.pipeline import Run
from ..run.reader_choice import choose_inputs
from ..sources.files import Input
from ..sync.browsing import stored_records
from ..writers.base import Serialiser, Writer

# What a tool reads: inputs, or else the path of a sync's state.
Records = Sequence[Input] | Path
# Takes a document's id, and what the serialiser made of it.
Receive = Callable[[str | None, Any], None]


def collect(
    rulebook: Rulebook,
    inputs: Records,
    serialise: Serialiser,
    receive: Receive,
    make_watcher: MakeWatcher | None = None,
) -> Summary:
    """Failures are logged and counted, but stop nothing and make no reject file."""
    rulebook.settings.store("rejects.max_share", 1)
    run = partial(Run, rulebook, make_watcher=make_watcher, keeps_rejects=False)
    writer = _Collector(serialise, receive)
    if not isinstance(inputs, Path):
        return run(choose_inputs(inputs, rulebook.settings), writer).execute()
    with stored_records(inputs, rulebook) as stored:
        return run([], writer, rounds=[stored.chunks()]).execute()


class _Collector(Writer):
    def __init__(self, serialise: Serialiser, receive: Receive) -> None:
        self.serialise = serialise
        self._receive = receive

    def write_now(self, mapped: MappedChunk) -> list[Failure]:
        for _, key, document in mapped.entries:
            if document is not None:
                self._receive(key, document)
        return []

"""The writer that loads Solr."""

import time
from concurrent.futures import Future
from contextlib import ExitStack

from ...errors import ConfigError, log
from ...outcomes.mapped import Failure, MappedChunk
from ...outcomes.summary import Summary, TooManyFailuresError
from ...rules.rulebook import Rulebook
from ...safe_load.load import Load
from ...safe_load.memory import Memory
from ...safe_load.prune import PruningLoad
from ...safe_load.swap.load import SwappingLoad
from ...solr.batches import BatchSender
from ...solr.client import SolrClient
from ...solr.search import escaped, held
from ..base import Writer
from .documents import SolrDocuments
from .send_queue import SendQueue

_CHUNKS_IN_WAITING = 10


class SolrWriter(Writer):
    def __init__(self, rulebook: Rulebook) -> None:
        self._rulebook = rulebook
        self._settings = settings = rulebook.settings
        self._finds_stale = settings["rebuild.prune"] or settings["rebuild.list_stale"]
        if settings["rebuild.swap"] and self._finds_stale:
            raise ConfigError("choose --swap or --prune: a fresh index has nothing to prune")
        if settings["rebuild.dry_run"]:
            if not settings["rebuild.prune"]:
                raise ConfigError(
                    "--dry-run goes with --prune, and is now called --list-stale. It writes to "
                    "Solr. To try rules, use `bibdex check` or -w json."
                )
            log.warning(
                "`index --dry-run` writes to Solr, and only leaves out the prune. "
                "Its new name is --list-stale."
            )
        rulebook.refuse_system_alone()
        self._client = SolrClient.from_settings(settings)
        self.destination = self._client.address
        self._queue = SendQueue(max(settings["solr_writer.thread_pool"], 1))
        # Solr holds a request for a second or two whenever it flushes, and mapping should go on.
        self.chunks_under_way = self._queue.count + _CHUNKS_IN_WAITING
        self.cores_needed = int(self._client.address.is_on_this_machine)
        self._cleanup = ExitStack()
        self._refused = 0
        self._last_commit = time.monotonic()

    def open(self, memory: Memory) -> None:
        settings, client = self._settings, self._client
        client.check_updates()
        self._load = self._begin_load(memory)
        self.serialise = SolrDocuments(self._rulebook, self._load.core.schema)
        self.delivers_from_cluster = (
            self._load.core.is_cloud
            and settings["dask.send_directly"]
            and not settings["oai_pmh.key_field"]
        )
        batch_size = settings["solr_writer.batch_size"]
        self._sender = BatchSender(self._load.client, batch_size, settings["id_field"])

    def write(self, mapped: MappedChunk) -> Future[list[Failure]]:
        return self._queue.send(mapped, self._sender.deliver)

    def id_with(self, field: str, value: str) -> str | None:
        """Where no document has it, the value itself is deleted, which may be an id or nothing."""
        query = f'{field}:"{escaped(value)}"'
        found = held(self._load.client.select, self._settings["id_field"], query)
        return next((each.id for each in found), value)

    def acknowledge(self, mapped: MappedChunk) -> None:
        self._refused += sum(failure.stage == "write" for failure in mapped.failures)
        if 0 <= (most := self._settings["solr_writer.max_skipped"]) < self._refused:
            raise TooManyFailuresError(
                f"{self._refused} documents were refused, and solr_writer.max_skipped is {most}"
            )

    def between_chunks(self) -> None:
        every = self._settings["solr_writer.commit_every"]
        if every and time.monotonic() - self._last_commit >= every:
            self._load.commit()
            self._last_commit = time.monotonic()

    def cancel(self) -> None:
        self._client.patiently.cancel()
        self._queue.stop()

    def finish(self, summary: Summary, stop: BaseException | None) -> None:
        if self._queue.met_outage:
            self._load.note_outage()
        is_forced = self._settings["rebuild.force"] and isinstance(stop, TooManyFailuresError)
        if stop and not (self._load.ending and is_forced):
            self._load.leave_unfinished(stop)
            return
        self._client.patiently.cancel(False)
        self._load.finish(summary)

    def close(self) -> None:
        self.cancel()
        self._cleanup.close()

    def _begin_load(self, memory: Memory) -> Load:
        settings, client = self._settings, self._client
        if settings["rebuild.swap"]:
            return SwappingLoad(client, settings, memory, self._cleanup)
        return (PruningLoad if self._finds_stale else Load)(client, settings, memory)

"""The writer that loads Solr: it ties together checks, senders, the checkpoint and rebuilds."""

import logging
import time
from collections.abc import Sequence
from concurrent.futures import Future

from ..errors import BibdexError, ConfigError
from ..outages import OutageError
from ..outcomes import Failure, MappedChunk, Summary, TooManyFailuresError
from ..readers.inputs import Input
from ..rules.rulebook import Rulebook
from ..solr.checkpoint import Checkpoint
from ..solr.client import SolrClient
from ..solr.courier import Courier
from ..solr.documents import SolrDocuments
from ..solr.prune import check_scope, count_missing, prune
from ..solr.replies import SolrError
from ..solr.search import held
from ..solr.senders import Senders
from ..solr.suggester import build_suggester
from ..solr.survey import survey, version_now
from ..solr.swap import Swap
from .base import Writer

log = logging.getLogger("bibdex")

_CHUNKS_IN_WAITING = 10


class SolrWriter(Writer):
    def __init__(self, rulebook: Rulebook, inputs: Sequence[Input]) -> None:
        self._rulebook = rulebook
        self._settings = settings = rulebook.settings
        if settings["rebuild.swap"] and settings["rebuild.prune"]:
            raise ConfigError("choose --swap or --prune: a fresh index has nothing to prune")
        if settings["rebuild.dry_run"] and not settings["rebuild.prune"]:
            raise ConfigError("--dry-run goes with --prune; to try rules, use `bibdex check`")
        self._client = SolrClient.from_settings(settings)
        self._checkpoint = Checkpoint(rulebook, inputs, self._client.address)
        self._senders = Senders(max(settings["solr_writer.thread_pool"], 1))
        # Solr holds a request for a second or two whenever it flushes, and mapping should go on.
        self.chunks_under_way = self._senders.count + _CHUNKS_IN_WAITING
        self.cores_needed = int(self._client.address.is_on_this_machine)
        self._swap: Swap | None = None
        self._refused = 0
        self._last_commit = time.monotonic()

    def open(self) -> Summary:
        settings = self._settings
        summary = self._checkpoint.open()
        live = self._live = self._client
        live.check_updates()
        if settings["rebuild.prune"]:
            check_scope(live, settings["rebuild.scope"])
        began = self._checkpoint.began
        if began is None and settings["checkpoint.resume"] and settings["rebuild.prune"]:
            log.warning("It is not known when this load began, so newer documents are not spared.")
        if began is None:  # any load may be resumed with --prune
            began = version_now(
                live, is_exact=settings["rebuild.prune"] or settings["rebuild.swap"]
            )
        if settings["rebuild.swap"]:
            self._swap = Swap(live, settings)
            self._client = self._swap.prepare(self._checkpoint.fresh_index)
        self._checkpoint.begin(summary, self._swap.fresh_name if self._swap else None, began)
        self._core = survey(self._client, settings)
        self._client.id_field = settings["id_field"]
        self._client.may_have_restarted |= settings["checkpoint.resume"]
        self._has_versions = self._core.has_update_log and began is not None
        if settings["rebuild.prune"] and not self._has_versions:
            pages = held(live.select, settings["id_field"], settings["rebuild.scope"])
            self._checkpoint.note_earlier(each.id for page in pages for each in page)
        self.serialise = SolrDocuments(self._rulebook, self._core.schema)
        self.delivers_from_cluster = self._core.is_cloud and settings["dask.send_directly"]
        self._courier = Courier(self._client, settings["solr_writer.batch_size"])
        return summary

    def write(self, mapped: MappedChunk) -> Future[list[Failure]]:
        return self._senders.send(mapped, self._courier.deliver)

    def acknowledge(self, mapped: MappedChunk, summary: Summary) -> None:
        self._checkpoint.advance(mapped, summary)
        self._client.may_have_restarted |= self._senders.met_outage
        self._refused += sum(failure.stage == "write" for failure in mapped.failures)

    def check_failures(self) -> None:
        if 0 <= (most := self._settings["solr_writer.max_skipped"]) < self._refused:
            raise TooManyFailuresError(
                f"{self._refused} documents were refused, and solr_writer.max_skipped is {most}"
            )

    def between_chunks(self) -> None:
        every = self._settings["solr_writer.commit_every"]
        if every and time.monotonic() - self._last_commit >= every:
            self._client.commit(self._checkpoint.last_written)
            self._last_commit = time.monotonic()

    def cancel(self) -> None:
        self._client.cancel()
        self._senders.stop()

    def finish(self, summary: Summary, stop: BaseException | None) -> None:
        settings = self._settings
        rebuilds = settings["rebuild.swap"] or settings["rebuild.prune"]
        is_forced = settings["rebuild.force"] and isinstance(stop, TooManyFailuresError)
        if stop and not (rebuilds and is_forced):
            self._leave_unfinished(stop)
            return
        self._client.cancel(False)
        if settings["solr_writer.commit_on_close"] or rebuilds:
            self._client.commit(self._checkpoint.last_written)
        self._check_nothing_was_forgotten()
        if settings["rebuild.prune"]:
            prune(
                self._client, self._checkpoint, settings, summary, has_versions=self._has_versions
            )
        elif settings["checkpoint.resume"] and not self._swap:
            self._check_earlier_part()
        if settings["solr_writer.build_suggester"]:
            build_suggester(self._client)
        if self._swap:
            meanwhile = self._count_meanwhile()
            self._swap.complete(summary, self._checkpoint.count_written())
            if meanwhile:
                summary.warnings["updates left behind by a swap"] = meanwhile
                log.warning(
                    "%d documents were written to the old index while the fresh one was being "
                    "loaded. Send those updates again.",
                    meanwhile,
                )
        if not settings["rebuild.dry_run"]:
            self._checkpoint.discard()

    def close(self) -> None:
        self.cancel()
        if self._swap:
            self._swap.close()
        self._checkpoint.close()

    @property
    def advice(self) -> str:
        return self._checkpoint.advice

    def _leave_unfinished(self, stop: BaseException) -> None:
        """What was counted as written is made searchable, if Solr is there to ask."""
        is_solrs_fault = isinstance(stop, OutageError | SolrError)
        if self._swap or self._settings["rebuild.prune"]:
            log.warning(
                "The run stopped, so nothing was %s.", "swapped" if self._swap else "pruned"
            )
        elif self._settings["solr_writer.commit_on_close"] and not is_solrs_fault:
            self._client.commit(self._checkpoint.last_written)

    def _check_nothing_was_forgotten(self) -> None:
        if self._client.may_have_restarted and not self._core.has_update_log:
            self._checkpoint.discard()
            raise BibdexError(
                "Solr may have restarted, and this core has no updateLog, so documents that it "
                "acknowledged may be lost. Add <updateLog/> to solrconfig.xml, and load again."
            )

    def _check_earlier_part(self) -> None:
        """While the load stood still, the index may have been emptied, restored or swapped."""
        settings, client = self._settings, self._client
        is_searchable = settings["solr_writer.commit_on_close"] and client.commits_show
        if not is_searchable or self._core.changes_documents or settings["rebuild.force"]:
            return
        try:
            missing = count_missing(client, self._checkpoint, settings["id_field"])
        except SolrError as error:
            log.warning("What was loaded before the stop cannot be checked: %s", error)
            return
        if missing:
            self._checkpoint.discard()
            raise BibdexError(
                f"{missing:,} documents that this load wrote are no longer in the index. Unless "
                "they have been withdrawn since it stopped, run it again without --resume."
            )

    def _count_meanwhile(self) -> int:
        """Count the updates that the live index has had during a swap's load."""
        if not self._has_versions:
            return 0
        return self._live.count(f"_version_:{{{self._checkpoint.began} TO *]")

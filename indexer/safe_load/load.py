"""A load into the live index. A prune and a swap add to it."""

from collections.abc import Iterable
from typing import Any, Protocol

from ..errors import BibdexError, log
from ..formats.marcxml_framing import SHORT_LIST
from ..outages import OutageError
from ..outcomes import Summary
from ..setting.values import Settings
from ..solr.client import SolrClient, commit, shows_commits
from ..solr.core_facts import learn_facts, version_now
from ..solr.replicas import build_suggester
from ..solr.replies import SolrError
from ..solr.search import held
from ..sources.reading import EMPTY_INPUT


class Memory(Protocol):
    notes: dict[str, Any]  # the load's own, kept from `begin` on
    last_written: str | None
    failed_without_id: int

    def begin(self) -> None: ...

    def discard(self) -> None:
        """Forget the run, which can then not be resumed."""

    def count_written(self) -> int: ...

    def has_written(self, key: str) -> bool: ...

    def has_failed(self, key: str) -> bool: ...

    def note_earlier(self, ids: Iterable[str]) -> None:
        """Keep the ids that the index had at the start, unless they are kept already."""

    def was_earlier(self, key: str) -> bool: ...


def objections(summary: Summary, before: int, after: int, settings: Settings) -> list[str]:
    """Return the objections that hold for both."""
    found = [f"an input was not read to its end ({error})" for error in summary.input_errors[:1]]
    if summary.warnings[SHORT_LIST]:
        found.append("a feed gave fewer records than it had announced")
    if summary.warnings[EMPTY_INPUT]:
        found.append("an input is empty")
    return found + shrinking("the index", before, after, "documents", settings)


def shrinking(what: str, before: int, after: int, unit: str, settings: Settings) -> list[str]:
    """Return an objection if the loss is more than `rebuild.max_shrink` allows."""
    if before - after <= settings["rebuild.max_shrink"] * before:
        return []
    return [
        f"{what} would shrink from {before:,} to {after:,} {unit}, "
        f"by more than rebuild.max_shrink ({settings['rebuild.max_shrink']:.0%})"
    ]


def refuse_unless_forced(action: str, objections: list[str], settings: Settings) -> None:
    if objections and not settings["rebuild.force"]:
        raise BibdexError(f"refusing to {action}: {'; '.join(objections)}. --force overrides this.")
    for objection in objections:
        log.warning("forced to %s, although %s", action, objection)


class Load:
    ending = ""  # what a rebuild does last, such as "pruned"

    def __init__(self, client: SolrClient, settings: Settings, memory: Memory) -> None:
        self.client, self._settings, self._memory = client, settings, memory
        self._outages = client.nodes.outages
        self._may_have_restarted: bool = settings["checkpoint.resume"]
        self._note_start(client)
        memory.begin()
        self.core = learn_facts(client, settings)

    def note_outage(self) -> None:
        self._may_have_restarted = True

    def commit(self) -> None:
        commit(self.client, lambda: self._memory.last_written if self._is_doubtful else None)

    def finish(self, summary: Summary) -> None:
        settings = self._settings
        if settings["solr_writer.commit_on_close"] or self.ending:
            self.commit()
        if self._is_doubtful and not self.core.has_update_log:
            self._memory.discard()
            raise BibdexError(
                "Solr may have restarted, and this core has no updateLog, so documents that it "
                "acknowledged may be lost. Add <updateLog/> to solrconfig.xml, and load again."
            )
        self._complete(summary)
        if not self._only_lists_stale:
            self._memory.discard()

    def leave_unfinished(self, stop: BaseException) -> None:
        """What was counted as written is made searchable, if Solr is there to ask."""
        is_solrs_fault = isinstance(stop, OutageError | SolrError)
        if self.ending:
            log.warning("The run stopped, so nothing was %s.", self.ending)
        elif self._settings["solr_writer.commit_on_close"] and not is_solrs_fault:
            self.commit()

    @property
    def _only_lists_stale(self) -> bool:
        return bool(self._settings["rebuild.list_stale"] or self._settings["rebuild.dry_run"])

    @property
    def _is_doubtful(self) -> bool:
        return self._may_have_restarted or self.client.nodes.outages > self._outages

    @property
    def _newer(self) -> str | None:
        """The query for what has been written since the load began, if versions can tell."""
        began = self._memory.notes["began"]
        return f"_version_:{{{began} TO *]" if began and self.core.has_update_log else None

    def _note_start(self, live: SolrClient) -> None:
        """Every load does, since any may be resumed with --prune."""
        if self._memory.notes.get("began") is None:
            self._memory.notes["began"] = version_now(live, is_exact=bool(self.ending))

    def _complete(self, summary: Summary) -> None:
        settings = self._settings
        is_searchable = settings["solr_writer.commit_on_close"] and shows_commits(self.client)
        can_tell = is_searchable and not self.core.changes_documents
        if settings["checkpoint.resume"] and can_tell and not settings["rebuild.force"]:
            self._check_earlier_part()
        self._build_suggester()

    def _build_suggester(self) -> None:
        if self._settings["solr_writer.build_suggester"]:
            build_suggester(self.client)

    def _count_missing(self) -> int:
        """Count what the load wrote and the index lacks, as when an update chain alters ids."""
        present = (each.id for each in held(self.client.select, self._settings["id_field"]))
        return self._memory.count_written() - sum(map(self._memory.has_written, present))

    def _check_earlier_part(self) -> None:
        """While the load stood still, the index may have been emptied, restored or swapped."""
        try:
            missing = self._count_missing()
        except SolrError as error:
            log.warning("What was loaded before the stop cannot be checked: %s", error)
            return
        if missing:
            self._memory.discard()
            raise BibdexError(
                f"{missing:,} documents that this load wrote are no longer in the index. Unless "
                "they have been withdrawn since it stopped, run it again without --resume."
            )

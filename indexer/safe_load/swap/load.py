"""A full rebuild in a fresh core or collection, which then takes the live one's name at once."""

from contextlib import ExitStack

from ...errors import BibdexError, log
from ...outages import OutageError
from ...outcomes import Summary
from ...setting.values import Settings
from ...solr.client import SolrClient
from ..load import Load, Memory, objections, refuse_unless_forced
from .collections import Collections
from .cores import Cores
from .indexes import Indexes, State
from .lock import SwapLock


class SwappingLoad(Load):
    """Solr itself is asked how far a swap has come, so a run may end between any two requests."""

    ending = "swapped"
    _has_swapped = False

    def __init__(
        self, live: SolrClient, settings: Settings, memory: Memory, cleanup: ExitStack
    ) -> None:
        self._live, self._settings, self._memory = live, settings, memory
        self._note_start(live)
        system = live.admin("info/system", {})
        kind = Collections if system.get("mode") == "solrcloud" else Cores
        self._indexes: Indexes = kind(live, settings)
        self._lock = SwapLock(self._indexes, system)
        cleanup.callback(self._lock.release)
        resumed = memory.notes["fresh_index"]
        self._fresh = memory.notes["fresh_index"] = resumed or self._indexes.new_name()
        super().__init__(self._prepare(is_resumed=bool(resumed)), settings, memory)

    def _prepare(self, *, is_resumed: bool) -> SolrClient:
        """Return a client for the fresh index: a new one, or the one that a stopped run left."""
        fresh = self._fresh
        self._lock.acquire(fresh)
        if not is_resumed:
            self._create(fresh)
        elif (state := self._indexes.state(fresh)) is State.GONE:
            raise BibdexError(f"cannot resume: {self._is_gone}")
        elif state is State.LIVE:
            log.info("The stopped run had swapped in %s, so only the clean-up is left.", fresh)
            self._has_swapped = True
            return self._live
        self._lock.keep_beating()
        log.info("Loading the fresh index %s.", fresh)
        return self._live.beside(fresh)

    def leave_unfinished(self, stop: BaseException) -> None:
        if not self._has_swapped:
            super().leave_unfinished(stop)

    def _complete(self, summary: Summary) -> None:
        self._build_suggester()
        state, meanwhile = self._indexes.state(self._fresh), 0
        if state is State.GONE:
            raise BibdexError(f"nothing was swapped: {self._is_gone}")
        if state is State.WAITING:
            loaded = self._check(summary, self._memory.count_written())
            meanwhile = self._live.count(self._newer) if self._newer else 0
            going_back = self._swap_in()
        else:
            loaded, going_back = self._live.count(), self._indexes.going_back(self._fresh)
        log.info("Swapped in %s documents. To go back: %s", f"{loaded:,}", going_back)
        if meanwhile:
            summary.warnings["updates left behind by a swap"] = meanwhile
            log.warning(
                "%d documents were written to the old index while the fresh one was being "
                "loaded. Send those updates again.",
                meanwhile,
            )
        self._lock.stop_beating()
        self._clean_up()

    @property
    def _is_gone(self) -> str:
        return (
            f"the fresh index {self._fresh} is gone, or a later swap has replaced it. "
            "Run the command again without --resume."
        )

    def _create(self, fresh: str) -> None:
        indexes = self._indexes
        left = indexes.waiting()
        self._lock.refuse_if_loading(left)
        for name in left and left & indexes.waiting():  # one may have gone live meanwhile
            self._clear(name)
        try:
            indexes.create(fresh)
            # Two machines that start together both find no other. Now at least one of them does.
            self._lock.refuse_if_begun(indexes.waiting() - left - {fresh})
            refuse_unless_forced("swap", indexes.unlikeness(fresh), self._settings)
        except OutageError:
            raise  # the next swap clears it away
        except BibdexError:
            self._clear(fresh)
            raise

    def _check(self, summary: Summary, written: int) -> int:
        """Refuse a fresh index that is not fit to be live. Return the number of its documents."""
        settings = self._settings
        self._indexes.wait_until_whole(self._fresh)
        loaded = self._live.beside(self._fresh).count()
        found = objections(summary, self._live.count(), loaded, settings)
        if loaded < written:
            found.append(f"the fresh index holds {loaded:,} documents of the {written:,} written")
        if summary.failed > settings["rebuild.max_failed"]:
            found.append(
                f"{summary.failed:,} failed records would vanish from the catalogue, "
                f"and --max-failed is {settings['rebuild.max_failed']}"
            )
        # A late request of a stopped run may have swapped meanwhile, and confused the counts.
        if not found or self._indexes.state(self._fresh) is not State.LIVE:
            refuse_unless_forced("swap", found, settings)
        return loaded

    def _swap_in(self) -> str:
        try:
            return self._indexes.swap_in(self._fresh)
        except OutageError as error:
            raise OutageError(f"Solr may or may not have swapped: {error}") from None

    def _clean_up(self) -> None:
        try:
            self._indexes.warn_of_strays(self._fresh)
            for name in self._indexes.outdated(self._fresh):
                self._clear(name)
        except BibdexError as error:
            log.warning("The swap is done, but the clean-up is left to the next one: %s", error)

    def _clear(self, name: str) -> None:
        try:
            if self._indexes.remove(name):
                self._lock.forget(name)
        except BibdexError as error:
            log.warning("%s is no longer needed, but could not be removed: %s", name, error)

"""A sync's dealings with Solr: an audit first, and last a prune and a verdict."""

from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from ..errors import BibdexError, ConfigError, log
from ..network.outages import OutageError
from ..outcomes.summary import Summary
from ..rules.rulebook import Rulebook
from ..run.oai_deletes import DeleteCheck
from ..run.reader_choice import side_files
from ..safe_load.load import Load
from ..safe_load.memory import Memory
from ..safe_load.prune import check_scope
from ..solr.client import SolrClient
from ..solr.commits import shows_commits
from ..solr.replies import SolrError
from ..sources.files import name_of
from .audit import Audit
from .changes import Changes
from .failures import count_failing
from .gone import Gone
from .last_dump import LastDump
from .ledger import Ledger, unmet
from .options import SyncOptions
from .plan import WAITING, Plan
from .remaking import Remaking
from .runs import now
from .sources import Sources
from .state import State


class Night(NamedTuple):
    """What one sync works from."""

    options: SyncOptions
    state: State
    plan: Plan
    rules: int


class SyncLoad(Load):
    def __init__(
        self, client: SolrClient, rulebook: Rulebook, memory: Memory, night: Night
    ) -> None:
        settings = rulebook.settings
        if not shows_commits(client):
            raise ConfigError("a sync must see its commits, so openSearcher cannot be false")
        check_scope(client, settings["rebuild.scope"])
        super().__init__(client, settings, memory)
        self._options, self._state, self._plan, rules = options, state, *_ = night
        self._has_sent = False
        if not self.core.has_update_log:
            log.warning("This core has no updateLog, so a sync cannot see what else writes to it.")
        self.commit()  # so that the audit sees what others have left uncommitted
        self._audit = Audit(state, client, settings["id_field"], settings["rebuild.scope"])
        self._audit.begin()
        self.remaking = Remaking(state, self._audit, rules, options)
        self.remaking.begin(self.core.schema, side_files(settings))
        self.ledger, self.sources = Ledger(state, rules), Sources(state)
        self.last_dump = LastDump(state)
        self.changes = Changes(self.ledger, self.sources, options, DeleteCheck(rulebook))

    def before_sending(self) -> None:
        self._has_sent = True
        self._audit.break_seal()
        self._state.commit()

    def commit(self) -> None:
        if not self._options.is_dry_run:
            super().commit()

    def finish(self, summary: Summary) -> None:
        if not self._settings["solr_writer.commit_on_close"]:
            self.commit()
        super().finish(summary)

    def keep_acknowledged(self, stop: BaseException, unanswered: Iterable[str]) -> None:
        """After a stop, so that the next run need not send it again, if Solr is there to ask."""
        if self._has_sent and not isinstance(stop, OutageError | SolrError):
            with suppress(BibdexError):
                self._state.roll_back()
                self._audit.doubt(unanswered)
                self.commit()
                self._audit.confirm()
                self._state.commit()

    def _note_start(self, live: SolrClient) -> None:
        """The audit's census takes its place."""

    def _complete(self, summary: Summary) -> None:
        plan, state = self._plan, self._state
        summary.warnings.update([WAITING] * len(plan.waiting))
        self._find_unfinished(summary)
        if not self._options.is_dry_run:
            self._audit.confirm()
        self.ledger.index_records()
        plan.mark_done(self.sources, now())
        self.changes.failures.settle()
        if self._options.is_full:
            self.last_dump.note([each.source for each in plan.readings], self.sources)
        if self._options.is_full and not summary.input_errors:
            state.change_each("DELETE FROM others WHERE number = ?", unmet(self.ledger.others_met))
            self.sources.forget_old_editions()
        summary.failing = count_failing(state)
        state.commit()
        self._prune(summary)
        if self._has_sent and not self._options.is_dry_run:
            self._build_suggester()
        is_forced = self._settings["rebuild.force"]
        self.remaking.end(has_read_all=not summary.input_errors, is_forced=is_forced)

    def _find_unfinished(self, summary: Summary) -> None:
        """Such a source is not marked as done, and nothing is pruned on its word."""
        is_exempt = self._options.is_full or self._settings["rebuild.force"]
        lost = {} if is_exempt else self.changes.withdrawals.lost()
        lost = {number: f"{why}; or sync once with --full" for number, why in lost.items()}
        for reading in self._plan.readings:
            changed = "it changed while it was read" if reading.has_changed else None
            if cause := lost.pop(reading.source.number, changed):
                reading.is_cut_short = True
                summary.input_errors.append(f"{name_of(reading.input)}: {cause}")
                log.error("%s", summary.input_errors[-1])

    def _prune(self, summary: Summary) -> None:
        options, readings = self._options, self._plan.readings
        gone = Gone(self.ledger, self._audit, self.changes, self._settings)
        read_again = [each.source.number for each in readings if each.is_again and each.is_whole]
        if options.is_full or read_again:
            gone.add_unmet(None if options.is_full else read_again)
        gone.add_withdrawn()
        count = gone.find(summary, is_dry_run=options.is_dry_run)
        gone.note(readings[-1].source.number if options.is_full else None)
        summary.pruned = count if options.is_dry_run else 0
        if options.is_dry_run:
            counts = (f"{self.changes.foreseen[each]:,}" for each in ("add", "change", "delete"))
            log.info("Dry run: %s would be added, %s changed and %s deleted.", *counts)
        elif count:
            self.before_sending()
            summary.pruned = count - gone.delete(self.client)
            self.commit()
            self._audit.confirm()
        if options.is_full and not summary.input_errors:
            self.changes.failures.clear_nameless()
            self.last_dump.note_pruned()
        self._state.commit()

"""Deciding, record by record in their order, what Solr must be sent, and noting it first."""

from collections import Counter
from hashlib import sha256

from ..errors import log
from ..formats.chunks import UNCHANGED, Harvested
from ..marc.repairs import Repair
from ..outcomes.mapped import Entry, Failure, MappedChunk
from ..run.oai_deletes import DeleteCheck
from ..sources.id_lists import ID_LIST
from .failures import Failures
from .ledger import FAILED, REPLACED, SKIPPED, Ledger, Other, Row, Standing
from .options import SyncOptions
from .put_off import PutOff
from .screening import DIGEST_BYTES, Screened
from .sources import FEED, Sources
from .state import storable
from .withdrawals import NEVER_HARVESTED, Withdrawals

OUTDATED = "a newer file has its id"


class Changes:
    def __init__(
        self, ledger: Ledger, sources: Sources, options: SyncOptions, check: DeleteCheck
    ) -> None:
        self._ledger, self._sources, self._options = ledger, sources, options
        self.failures = Failures(ledger)
        self.put_off = PutOff(ledger.state)
        self.foreseen: Counter[str] = Counter()  # by a dry run
        self.withdrawals = Withdrawals(ledger, check)

    def choose(self, screened: Screened, mapped: MappedChunk) -> dict[int, Row]:
        """Leave in `mapped` only what differs. Return the rows that these entries replace."""
        self._screened, self._mapped = screened, mapped
        self._replaced: dict[int, Row] = {}
        entries, mapped.entries = {each[0]: each for each in mapped.entries}, []
        failures, mapped.failures = {each.record: each for each in mapped.failures}, []
        for index, digest in enumerate(screened.digests):
            if digest is None:
                continue
            if present := screened.present.get(digest):
                self._pass_present(index, *present)
            elif (other := screened.others.get(digest)) and other.rules == self._ledger.rules:
                self._pass_other(index, other)
            else:
                if other and index not in failures:
                    self._ledger.state.change("DELETE FROM others WHERE number = ?", other.number)
                self._take(index, digest, entries.get(index) or failures.get(index))
        self._excuse_neighbours(entries)
        self._check_list()
        return self._replaced

    def take_back(self, screened: Screened, refusal: Failure, earlier: Row) -> None:
        """Solr has refused an entry, and so still has the document from before."""
        row = self._ledger.row(earlier.id)
        if row and row.record == screened.digests[refusal.record]:
            # A delete is tried again by every run.
            self._ledger.keep(earlier if row.digest else row._replace(standing=Standing.DOUBTED))
        self.failures.add(screened, refusal)

    def _check_list(self) -> None:
        chunk, rows = self._screened.chunk, list(self._replaced.values())
        is_list_start = chunk.format == ID_LIST and chunk.position_in_input == 1
        if is_list_start and rows and all(row.held is None and not row.source for row in rows):
            detail = f"no document has had {rows[0].id!r}. Are they the documents' own ids?"
            chunk.warnings.append(Repair("list of unknown ids", detail))

    def _excuse_neighbours(self, entries: dict[int, Entry]) -> None:
        """Two records with one 001 draw a warning, but not an update that follows another file."""
        numbers = self._mapped.control_numbers
        for index in entries.keys() - self._replaced.keys():
            numbers[index] = None
        is_update = self._screened.chunk.position_in_input == 1 and not self._options.is_full
        if is_update and numbers and numbers[:1] != numbers[1:2]:
            numbers[0] = None

    def _pass_present(self, index: int, number: int, key: str, source: int) -> None:
        ledger, reading = self._ledger, self._screened.reading
        if ledger.rewritten[number]:  # by an earlier record, since this one was looked up
            self._put_off(key, index)
            return
        ledger.met[number] = True
        self.put_off.cancel(key)
        if reading and not (self._options.is_full or self._is_outdated(source)):
            self._end_failures(key, index)
            if source != reading.source.number:
                statement = "UPDATE documents SET source = ? WHERE number = ?"
                ledger.state.change(statement, reading.source.number, number)

    def _put_off(self, key: str, index: int) -> None:
        self.put_off.add(key, self._screened.chunk, index)
        self._end_failures(key, index)

    def _end_failures(self, key: str, index: int) -> None:
        # Not in a dump, which would fail each night if it had both versions.
        if not (self._options.is_full or self._screened.is_put_off):
            self.failures.clear(key, self._screened.identifier(index), self._is_outdated)

    def _pass_other(self, index: int, other: Other) -> None:
        screened = self._screened
        self._ledger.others_met[other.number] = True
        if other.outcome == FAILED:
            row = self._ledger.row(other.id) if other.id else None
            if not (row and self._is_outdated(row.source)):
                self.failures.meet_again(other, screened.identifier(index), screened.source)
        elif other.outcome == REPLACED and other.id:
            self._put_off(other.id, index)
        else:
            self._supersede(index, None)

    def _take(self, index: int, digest: bytes, outcome: Entry | Failure | None) -> None:
        chunk, mapped = self._screened.chunk, self._mapped
        raw = chunk.records[index]
        if chunk.format == ID_LIST and isinstance(raw, bytes):
            mapped.passed[UNCHANGED] -= 1
            outcome = index, raw.decode(), None
        elif type(raw) is Harvested and raw.is_withdrawn and outcome:
            outcome = self.withdrawals.direct(raw, outcome, self._screened.source or 0)
            if outcome is None:
                mapped.skipped[NEVER_HARVESTED] += 1
                self.failures.clear(None, raw.identifier, self._is_outdated)
                return
        if outcome is None:
            self._supersede(index, None)
            if self._options.is_full:
                self._ledger.keep_other(digest, rules=self._ledger.rules, outcome=SKIPPED)
            return
        key = outcome.id if isinstance(outcome, Failure) else outcome[1]
        row = self._ledger.row(storable(key)) if key else None
        if row and self._is_outdated(row.source):
            mapped.skipped[OUTDATED] += 1
        elif key and not isinstance(outcome, Failure):
            self._enter(outcome, digest, row or self._ledger.new_row(key))
        else:
            reason = "no rule gives its id, by which a sync knows a document"
            failure = outcome if isinstance(outcome, Failure) else Failure(index, "write", reason)
            mapped.failures.append(failure)
            self.failures.add(self._screened, failure)

    def _enter(self, entry: Entry, record: bytes, row: Row) -> None:
        ledger, (index, _, document) = self._ledger, entry
        identifier = self._screened.identifier(index)
        self._supersede(index, row.id)
        self.put_off.cancel(row.id)
        self._end_failures(row.id, index)
        if self._options.is_full and ledger.met[row.number] and row.record and row.record != record:
            ledger.keep_other(row.record, rules=row.rules, outcome=REPLACED, id=row.id)
        digest = document and sha256(document).digest()[:DIGEST_BYTES]
        new = row._replace(
            record=record,
            rules=ledger.rules,
            digest=digest,
            source=self._screened.source,
            identifier=identifier or row.identifier,
        )
        # A delete that is new is sent in any case, as its document may lie outside the scope.
        is_same = digest == row.digest and (document or record == row.record)
        if is_same and row.standing != Standing.DOUBTED:
            self._mapped.passed[UNCHANGED] += 1
        else:
            new = new._replace(standing=Standing.SENT, held=0 if document else None)
            self._mapped.entries.append(entry)
            self._replaced[index] = row
            if self._options.is_dry_run and (document or row.held is not None):
                action = "add" if row.held is None else "change" if document else "delete"
                self.foresee(action, row.id)
        ledger.keep(new)
        ledger.met[row.number] = ledger.rewritten[row.number] = True

    def foresee(self, action: str, key: str) -> None:
        self.foreseen[action] += 1
        log.info("would %s %s", action, key)

    def _supersede(self, index: int, key: str | None) -> None:
        """A harvested record that now has another id, or none, leaves no document behind."""
        raw, reading = self._screened.harvested(index), self._screened.reading
        if raw is None or not (raw.is_first or raw.is_withdrawn):
            return
        # Where all is read, what is left behind goes under the guards of a prune.
        if reading and not (self._options.is_full or reading.is_again):
            self.failures.clear(None, raw.identifier, self._is_outdated)
            for row in self._ledger.harvested_as(raw.identifier):
                if row.id != key and row.digest is not None and not self._is_outdated(row.source):
                    gone = row._replace(record=None, digest=None, source=reading.source.number)
                    self._ledger.keep(gone._replace(standing=Standing.DOUBTED))
                    self._ledger.rewritten[row.number] = True

    def _is_outdated(self, writer: int | None) -> bool:
        """Whether the source that wrote a document is newer than the one that is being read."""
        reading = self._screened.reading
        if not (writer and reading) or self._options.is_full or reading.source.kind == FEED:
            return False
        number = reading.source.number
        return self._sources.is_newer(writer, number, reading.is_in_folder, reading.is_again)

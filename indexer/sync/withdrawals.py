"""Finding the document that a feed withdraws: by memory, and only then by its identifier's form."""

from functools import cached_property

from ..formats.chunks import Harvested
from ..outcomes.mapped import Entry, Failure
from ..run.oai_deletes import DeleteCheck
from .ledger import Ledger

NEVER_HARVESTED = "withdrawn, and never harvested"

_SAMPLE = 1000


class Withdrawals:
    def __init__(self, ledger: Ledger, check: DeleteCheck) -> None:
        self._ledger, self._check = ledger, check
        self._unplaced: dict[int, str] = {}  # by source: why its first such delete gave no id

    def direct(self, raw: Harvested, guess: Entry | Failure, source: int) -> Entry | None:
        """Return the delete, unless it is of a record that is not known to have a document."""
        if rows := self._ledger.harvested_as(raw.identifier):
            return guess[0], max(rows, key=lambda row: row.digest is not None).id, None
        if isinstance(guess, Failure) or not guess[1]:
            reason = guess.reason if isinstance(guess, Failure) else "no rule gives its id"
            self._unplaced.setdefault(source, f"the delete of {raw.identifier!r}: {reason}")
        elif misfit := raw.misfit or self._misfit_from_before:
            self._unplaced.setdefault(source, misfit)
        elif (row := self._ledger.row(guess[1])) and not row.identifier:
            return guess
        return None

    def lost(self) -> dict[int, str]:
        """Return, by source, why a delete may have missed a document that came from elsewhere."""
        query = "SELECT 1 FROM documents WHERE identifier IS NULL AND digest NOT NULL LIMIT 1"
        return self._unplaced if self._unplaced and self._ledger.state.value(query) else {}

    @cached_property
    def _misfit_from_before(self) -> str | None:
        """A night's harvest may have no live record to show it."""
        query = "SELECT identifier, id FROM documents WHERE identifier NOT NULL AND digest NOT NULL"
        return self._check.misfit_among(self._ledger.state.rows(f"{query} LIMIT {_SAMPLE}"))

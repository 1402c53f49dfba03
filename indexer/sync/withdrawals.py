"""Finding the document that a feed withdraws: by memory, and only then by its identifier's form."""

from ..formats.chunks import Harvested
from ..outcomes.mapped import Entry, Failure
from .ledger import Ledger

NEVER_HARVESTED = "withdrawn, and never harvested"


class Withdrawals:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._unplaced: dict[int, str] = {}  # by source: why its first such delete gave no id

    def direct(self, raw: Harvested, guess: Entry | Failure, source: int) -> Entry | None:
        """Return the delete, unless it is of a record that is not known to have a document."""
        if rows := self._ledger.harvested_as(raw.identifier):
            return guess[0], max(rows, key=lambda row: row.digest is not None).id, None
        if isinstance(guess, Failure) or raw.misfit or not guess[1]:
            reason = guess.reason if isinstance(guess, Failure) else "no rule gives its id"
            self._unplaced.setdefault(source, raw.misfit or f"{raw.identifier!r}: {reason}")
            return None
        row = self._ledger.row(guess[1])
        return None if row and row.identifier else guess

    def lost(self) -> dict[int, str]:
        """Return, by source, why a delete may have missed a document that came from elsewhere."""
        query = "SELECT 1 FROM documents WHERE identifier IS NULL AND digest NOT NULL LIMIT 1"
        return self._unplaced if self._unplaced and self._ledger.state.value(query) else {}

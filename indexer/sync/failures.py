"""The records that are failing. Each is tried again when it or the rules change."""

from collections.abc import Callable

from ..outcomes.mapped import Failure
from .ledger import FAILED, Ledger, Other
from .runs import now
from .screening import Screened
from .state import State, storable

IDS_OF_FAILING = "SELECT id FROM others WHERE outcome = 'failed' AND id IS NOT NULL"


class Failures:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger, self._state = ledger, ledger.state
        self._new: list[int] = []
        self._mended: set[int] = set()
        query = "SELECT id, identifier FROM others WHERE outcome = 'failed'"
        self._names = {name for row in self._state.rows(query) for name in row if name}

    def add(self, screened: Screened, failure: Failure) -> None:
        identifier = screened.identifier(failure.record)
        chunk, digest = screened.chunk, screened.digests[failure.record]
        key = failure.id and storable(failure.id)
        self._spare(key, identifier)
        named = f" (id {name[:100]})" if (name := failure.id or failure.control_number) else ""
        place = f"{chunk.input_name}, record {chunk.position_in_input + failure.record}{named}"
        if digest:
            number = self._ledger.keep_other(
                digest,
                rules=None,
                outcome=FAILED,
                id=key,
                source=screened.source,
                identifier=identifier,
                stage=failure.stage,
                place=storable(place),
                reason=storable(failure.reason[:1000]),
            )
            self._new.append(number)
            self._mended.discard(number)
            self._names.update(filter(None, (key, identifier)))

    def _spare(self, key: str | None, identifier: str | None) -> None:
        """A failed record keeps its old document."""
        ledger = self._ledger
        rows = ledger.harvested_as(identifier) if identifier else []
        for row in filter(None, [*rows, ledger.row(key) if key else None]):
            ledger.met[row.number] = True

    def meet_again(self, other: Other, identifier: str | None, source: int | None) -> None:
        self._spare(other.id, identifier)
        self._ledger.keep_other(other.record, source=source)
        self._mended.discard(other.number)

    def clear(
        self, key: str | None, identifier: str | None, is_newer: Callable[[int | None], bool]
    ) -> None:
        """A sound version of a record ends its failures, but for those from a newer source."""
        if key in self._names or identifier in self._names:
            query = "SELECT number, source FROM others WHERE outcome = 'failed' AND "
            rows = self._state.rows(f"{query} (id = ? OR identifier = ?)", key, identifier)
            self._mended.update(number for number, source in rows if not is_newer(source))

    def settle(self) -> None:
        """Only a run that finishes has reported them. After one that stops, they fail again."""
        self._state.change_each(
            "UPDATE others SET rules = ?, since = coalesce(since, ?) WHERE number = ?",
            ((self._ledger.rules, now(), number) for number in self._new),
        )
        self._state.change_each("DELETE FROM others WHERE number = ?", zip(self._mended))
        self._state.change(
            "DELETE FROM others WHERE outcome = 'failed' AND id IS NULL AND source IN "
            "(SELECT number FROM sources WHERE is_replaced)"
        )

    def count_nameless(self) -> int:
        """Count those that could be any document's, unless a run has since found none missing."""
        nameless = "outcome = 'failed' AND id IS NULL AND identifier IS NULL AND NOT is_cleared"
        return int(self._state.value(f"SELECT count(*) FROM others WHERE {nameless}"))

    def clear_nameless(self) -> None:
        self._state.change("UPDATE others SET is_cleared = 1 WHERE outcome = 'failed'")


def count_failing(state: State) -> int:
    return int(state.value("SELECT count(*) FROM others WHERE outcome = 'failed'"))

"""What the state knows of each document, and of the records that made none."""

from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

from .state import State

UNKNOWN = b""  # the digest of a document that is accepted as Solr has it

SKIPPED, FAILED, REPLACED = "skipped", "failed", "replaced"  # the outcomes of other records


class Standing(IntEnum):
    SOUND = 0  # Solr has just what the row says
    DOUBTED = 1
    SENT = 2  # noted before sending, so that a kill leaves nothing in Solr unaccounted for


class Row(NamedTuple):
    """An id. A deleted one keeps its row, so that a late file cannot bring it back."""

    number: int
    id: str
    record: bytes | None = None  # the digest of the record that had the last word
    rules: int | None = None  # the fingerprint of the rules that mapped it
    digest: bytes | None = None  # of the document. None: there should be none
    source: int | None = None  # None: no sync wrote it
    identifier: str | None = None  # the record's, in OAI-PMH
    standing: int = Standing.SOUND
    held: int | None = None  # None: Solr lacks it. If it is doubted, when Solr took it
    earliest: int | None = None  # when Solr took ours, in milliseconds by its own clock
    latest: int | None = None


class Other(NamedTuple):
    """A record that was skipped, failed, or was replaced by a later one in its dump."""

    number: int
    record: bytes
    rules: int | None  # None: it is to be mapped again
    outcome: str
    id: str | None


class Ledger:
    """The rows, and which of them this run has met. That is kept in memory, a byte for each."""

    def __init__(self, state: State, rules: int) -> None:
        self.state, self.rules = state, rules
        self.met = bytearray(self._next("documents"))
        self.others_met = bytearray(self._next("others"))
        self.rewritten = bytearray(len(self.met))

    def row(self, key: str) -> Row | None:
        rows = self.state.rows("SELECT * FROM documents WHERE id = ?", key)
        return Row(*rows[0]) if rows else None

    def new_row(self, key: str) -> Row:
        self.met.append(False)
        self.rewritten.append(False)
        return Row(len(self.met) - 1, key)

    def harvested_as(self, identifier: str) -> list[Row]:
        query = "SELECT * FROM documents WHERE identifier = ?"
        return [Row(*each) for each in self.state.rows(query, identifier)]

    def keep(self, row: Row) -> None:
        self.state.change("REPLACE INTO documents VALUES (?,?,?,?,?,?,?,?,?,?,?)", *row)

    def keep_other(self, record: bytes, **columns: object) -> int:
        """Return its number. What it had in other columns stays."""
        self.state.change("INSERT OR IGNORE INTO others (record, outcome) VALUES (?, '')", record)
        assigned = ", ".join(f"{name} = ?" for name in columns)
        self.state.change(
            f"UPDATE others SET {assigned} WHERE record = ?", *columns.values(), record
        )
        number: int = self.state.value("SELECT number FROM others WHERE record = ?", record)
        self.others_met.extend(bytes(max(number + 1 - len(self.others_met), 0)))
        self.others_met[number] = True
        return number

    def knows_records(self) -> bool:
        query = "SELECT 1 FROM others UNION ALL SELECT 1 FROM documents WHERE record NOT NULL"
        return bool(self.state.value(f"{query} LIMIT 1"))

    def index_records(self) -> None:
        """A first load looks nothing up, and sorting once is faster than keeping this in order."""
        self.state.change("CREATE INDEX IF NOT EXISTS by_record ON documents (record)")

    def _next(self, table: str) -> int:
        return int(self.state.value(f"SELECT max(number) FROM {table}") or 0) + 1


def unmet(met: bytearray) -> Iterator[tuple[int]]:
    """Yield the numbers of the rows that the run has not met."""
    number = 0
    while (number := met.find(False, number + 1)) > 0:
        yield (number,)

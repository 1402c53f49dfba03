"""The part of the store that says what Solr should have for each id, and what it does have.

A document is SOUND, SENT or DOUBTED:

    SOUND   -> SENT      just before a new version or a delete is sent
    SENT    -> SOUND     once Solr shows it
    SENT    -> DOUBTED   if Solr does not show it, or the run stopped without an answer
    SOUND   -> DOUBTED   when Solr is found to differ, or the document is to be pruned
    DOUBTED -> SENT      when it is made again from its record, or pruned
    DOUBTED -> SOUND     when it is accepted as Solr has it
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from .database import StateDatabase

SOUND, DOUBTED, SENT = 0, 1, 2

# SQLite uses the index of unsound rows only if its own condition is repeated.
IS_DOUBTED, _IS_SENT = f"status > 0 AND status = {DOUBTED}", f"status > 0 AND status = {SENT}"
_DOUBT = f"UPDATE documents SET status = {DOUBTED}, earliest = NULL"
_EXISTS = "(digest NOT NULL OR (held NOT NULL AND NOT is_ours))"
_IS_UNSTORED = "digest NOT NULL AND record NOT IN (SELECT record FROM bodies)"
_UNWANTED = f"{IS_DOUBTED} AND is_ours AND digest IS NULL"
# A deleted id that another feed has taken, outside the scope, is none of our business.
_HELD = "(SELECT at FROM found WHERE id = documents.id AND (in_scope OR digest IS NOT NULL))"
_DIFFERS = f"""CASE WHEN digest IS NULL THEN {_HELD} IS NOT NULL
    ELSE NOT coalesce({_HELD} BETWEEN earliest AND latest, 0) END"""


class Document(NamedTuple):
    """An id. A deleted one keeps its row, so that it is known if a restored backup has it."""

    id: str
    record: int | None = None  # the number of the record that made or deleted it
    digest: bytes | None = None  # None: there should be no document. Empty: as Solr has it
    is_ours: bool = False  # whether a sync has written or deleted it
    status: int = SOUND
    held: int | None = None  # None: Solr lacks it. Otherwise, if it is doubted, when Solr took it
    earliest: int | None = None  # when Solr took ours, in milliseconds by its own clock
    latest: int | None = None

    @property
    def exists(self) -> bool:
        """Whether it should be in the index, or someone else has put it there."""
        return self.digest is not None or (self.held is not None and not self.is_ours)


class Documents:
    """The table of documents, which is `Store.documents`."""

    def __init__(self, database: StateDatabase) -> None:
        self._db = database

    def find(self, ids: Sequence[str]) -> dict[str, Document]:
        rows = self._db.among("SELECT * FROM documents WHERE id IN ({})", ids)
        return {row[0]: Document._make(row) for row in rows}

    def keep(self, documents: Iterable[Document]) -> None:
        self._db.change_each("REPLACE INTO documents VALUES (?,?,?,?,?,?,?,?)", documents)

    def count(self) -> int:
        return self._db.count(f"documents WHERE {_EXISTS}")

    def count_held(self) -> int:
        """Count the documents that Solr has."""
        return self._db.count("documents WHERE held NOT NULL")

    def count_foreign(self) -> int:
        """Count the documents in Solr that no sync wrote."""
        return self._db.count("documents WHERE held NOT NULL AND NOT is_ours")

    def count_sent(self) -> tuple[int, int]:
        """Return the number of adds and deletes together, and that of the adds."""
        return self._db.rows(f"SELECT count(*), count(digest) FROM documents WHERE {_IS_SENT}")[0]  # type: ignore[no-any-return]

    def count_doubted(self) -> int:
        return self._db.count(f"documents WHERE {IS_DOUBTED}")

    def doubted_by_origin(self) -> dict[str, tuple[int, str]]:
        """Return a count and an example for each of "stored", "unstored" and "foreign"."""
        rows = self._db.rows(
            f"""SELECT CASE WHEN NOT is_ours THEN 'foreign' WHEN {_IS_UNSTORED} THEN 'unstored'
            ELSE 'stored' END, count(*), min(id) FROM documents WHERE {IS_DOUBTED} GROUP BY 1"""
        )
        return {origin: (count, example) for origin, count, example in rows}

    def some_sent(self) -> list[Document]:
        """Return the last few that were sent, and some others."""
        last = self._select(f"WHERE {_IS_SENT} ORDER BY record DESC LIMIT 10")
        return last + self._select(f"WHERE {_IS_SENT} ORDER BY random() LIMIT 10")

    def _select(self, clauses: str, *values: object) -> list[Document]:
        rows = self._db.rows(f"SELECT * FROM documents {clauses}", *values)
        return list(map(Document._make, rows))

    def doubt(self, ids: Iterable[str]) -> None:
        self._db.change_each(f"{_DOUBT} WHERE id = ?", zip(ids))

    def doubt_sent(self) -> None:
        self._db.change(f"{_DOUBT} WHERE {_IS_SENT}")

    def confirm_sent(self, earliest: int, latest: int) -> None:
        statement = f"UPDATE documents SET status = {SOUND}, earliest = ?, latest = ?"
        self._db.change(f"{statement} WHERE {_IS_SENT}", earliest, latest)

    def accept_foreign(self) -> None:
        self._accept("NOT is_ours")

    def accept_failing(self) -> int:
        """Accept the doubted documents of failing records, as there is nothing better to send."""
        failing = "SELECT key FROM failures JOIN records ON number = failures.record"
        return self._accept(f"digest NOT NULL AND id IN ({failing})")

    def accept_unstored(self) -> None:
        self._accept(_IS_UNSTORED)

    def _accept(self, condition: str) -> int:
        """Take these doubted documents as Solr has them, or lacks them. Return how many."""
        return self._db.change(
            f"""UPDATE documents SET status = {SOUND}, earliest = held, latest = held,
            digest = CASE WHEN held IS NOT NULL THEN x'' END WHERE {IS_DOUBTED} AND {condition}"""
        )

    # Pruning

    def withdraw(self, ids: Iterable[str]) -> None:
        """Say that there should be no such documents. The next prune deletes them.

        `latest` is kept only if a later version in Solr would be someone else's, and so be spared.
        """
        self._db.change_each(
            f"""UPDATE documents SET record = NULL, digest = NULL, is_ours = 1,
            latest = CASE status WHEN {SENT} THEN NULL ELSE coalesce(latest, held) END,
            status = CASE
            WHEN held IS NULL AND status = {SOUND} THEN {SOUND} ELSE {DOUBTED} END WHERE id = ?""",
            zip(ids),
        )

    def unwanted(self, after: str, most: int) -> list[Document]:
        clauses = f"INDEXED BY unsound_documents WHERE {_UNWANTED} AND id > ? ORDER BY id LIMIT ?"
        return self._select(clauses, after, most)

    def forget(self, ids: Iterable[str]) -> None:
        self._db.delete("documents", "id", ids)

    # Comparing with a list of all that Solr has

    def note_found(self, found: Iterable[tuple[str, int]], *, in_scope: bool) -> None:
        """Take ids from Solr, each with the time at which Solr took its document."""
        self._db.change(
            "CREATE TEMP TABLE IF NOT EXISTS found (id TEXT PRIMARY KEY, at, in_scope)"
            " WITHOUT ROWID"
        )
        self._db.change_each(f"INSERT OR IGNORE INTO found VALUES (?, ?, {int(in_scope)})", found)

    def is_any_unfound(self) -> bool:
        query = "SELECT 1 FROM documents WHERE digest NOT NULL AND id NOT IN (SELECT id FROM found)"
        return bool(self._db.value(f"{query} LIMIT 1"))

    def compare_with_found(self) -> bool:
        """Doubt the documents that differ. Return whether all that Solr has lie in the scope."""
        self._db.change(
            f"""UPDATE documents SET latest = {_HELD}, earliest = CASE
                WHEN {_HELD} = 0 OR NOT coalesce({_HELD} BETWEEN earliest AND latest, 0)
                THEN {_HELD} END
            WHERE {_IS_SENT}"""
        )
        self._db.change(
            f"""INSERT INTO documents (id, is_ours, status) SELECT id, 0, {DOUBTED} FROM found
            WHERE in_scope AND id NOT IN (SELECT id FROM documents)"""
        )
        self._db.change(
            f"UPDATE documents SET held = {_HELD}, status = {_DIFFERS} WHERE status OR {_DIFFERS}"
        )
        in_scope = self._db.count("found WHERE in_scope")
        self._db.change("DELETE FROM found")
        return in_scope == self.count_held()

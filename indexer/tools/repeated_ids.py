"""Finding the ids that several records share. They are counted on disk, so memory stays flat."""

import sqlite3
from dataclasses import dataclass

from ..errors import BibdexError

MOST_LISTED = 25


@dataclass
class RepeatedIds:
    ids: int
    replaced: int  # the documents that a later one would take the place of
    commonest: list[tuple[str, int]]


class IdCounter:
    def __init__(self) -> None:
        self._database = sqlite3.connect("")
        self._execute("CREATE TABLE seen (id BLOB PRIMARY KEY, records INTEGER) WITHOUT ROWID")

    def add(self, key: str) -> None:
        self._execute(
            "INSERT INTO seen VALUES (?, 1) ON CONFLICT (id) DO UPDATE SET records = records + 1",
            key.encode(errors="replace"),
        )

    def repeated(self) -> RepeatedIds:
        repeated = "FROM seen WHERE records > 1"
        ids, records = self._execute(f"SELECT count(*), total(records) {repeated}").fetchone()
        commonest = self._execute(f"SELECT * {repeated} ORDER BY 2 DESC, 1 LIMIT ?", MOST_LISTED)
        return RepeatedIds(ids, int(records) - ids, [(key.decode(), n) for key, n in commonest])

    def close(self) -> None:
        self._database.close()

    def _execute(self, statement: str, *values: object) -> sqlite3.Cursor:
        try:
            return self._database.execute(statement, values)
        except sqlite3.Error as error:
            raise BibdexError(
                f"the ids could not be kept in a temporary file (under TMPDIR): {error}"
            ) from error

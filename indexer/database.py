"""The one way in which bibdex uses SQLite, so that each fault is an error that says what failed."""

import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from .errors import BibdexError

_KEYS_AT_ONCE = 900  # an older SQLite takes 999 parameters


class Database:
    """A connection to an SQLite file. With no path, the file is temporary.

    `failure` begins the message of each error, as in "cannot use the checkpoint".
    `mode` is for a file that is only read: "mode=ro", or "immutable=1" if it never changes.
    """

    def __init__(
        self, path: Path | None, failure: str, *, mode: str = "", timeout: float = 5
    ) -> None:
        self.path, self._failure = path, failure
        target = f"{path.absolute().as_uri()}?{mode}" if path and mode else path or ""
        with self.reporting_faults():
            # A program may pass a run from thread to thread, but only one uses it at a time.
            self.connection = sqlite3.connect(
                target, timeout, uri=bool(mode), check_same_thread=False
            )

    def rows(self, query: str, *values: Any) -> list[Any]:
        try:  # quicker than `reporting_faults`, and some callers ask once for each record
            return self.connection.execute(query, values).fetchall()
        except sqlite3.Error as error:
            raise self.fault(error) from None

    def each_row(self, query: str, *values: Any) -> Iterator[Any]:
        """Like `rows`, for more rows than memory should hold."""
        with self.reporting_faults():
            yield from self.connection.execute(query, values)

    def value(self, query: str, *values: Any) -> Any:
        """Return the first column of the first row, or None if there is no row."""
        rows = self.rows(query, *values)
        return rows[0][0] if rows else None

    def among(self, query: str, keys: Sequence[Any], *values: Any) -> list[Any]:
        """Run a query whose last parameters, written `{}`, are the keys."""
        found = []
        for at in range(0, len(keys), _KEYS_AT_ONCE):
            some = keys[at : at + _KEYS_AT_ONCE]
            found += self.rows(query.format(",".join("?" * len(some))), *values, *some)
        return found

    def columns(self, query: str) -> list[str]:
        """Return the names of a query's columns."""
        with self.reporting_faults():
            return [each[0] for each in self.connection.execute(f"{query} LIMIT 0").description]

    def change(self, statement: str, *values: Any) -> int:
        """Run a statement, and return the number of rows that it changed."""
        with self.reporting_faults():
            return self.connection.execute(statement, values).rowcount

    def insert(self, statement: str, *values: Any) -> int | None:
        """Insert one row, and return its number."""
        with self.reporting_faults():
            return self.connection.execute(statement, values).lastrowid

    def change_each(self, statement: str, rows: Iterable[Sequence[Any]]) -> int:
        """Run a statement for each row of values, and return the number of rows that it changed."""
        with self.reporting_faults():
            return max(self.connection.executemany(statement, rows).rowcount, 0)

    def run(self, statements: str) -> None:
        """Run statements one at a time, since `executescript` would commit what came before."""
        for statement in statements.split(";"):
            self.rows(statement)

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Commit at the end of the block, or roll back if it raises."""
        with self.reporting_faults(), self.connection:
            yield

    def close(self) -> None:
        self.connection.close()

    @contextmanager
    def reporting_faults(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.Error as error:
            raise self.fault(error) from None

    def fault(self, error: Exception) -> BibdexError:
        """Return the error that the user sees. A subclass may add advice."""
        return BibdexError(f"{self._failure}: {error}")


def temporary_database(contents: str, tables: str) -> Database:
    """Return a database with these tables, for what is too large for memory during one run."""
    database = Database(None, f"cannot keep {contents} in a temporary file (under TMPDIR)")
    database.run(tables)
    return database

"""The state file of a sync: SQLite, with a version."""

import hashlib
import json
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..errors import BibdexError
from ..solr.address import Address

VERSION = 1
APPLICATION_ID = 0x62696273  # "bibs", so that no other file is taken for a state

_CACHE_KILOBYTES = 48_000
_KEYS_AT_ONCE = 900  # an older SQLite takes 999 parameters

# The modules that own these tables say what their columns mean.
_TABLES = f"""
    BEGIN;
    CREATE TABLE notes (name TEXT PRIMARY KEY, json TEXT NOT NULL);
    CREATE TABLE runs (started TEXT NOT NULL, finished TEXT, seconds REAL, summary TEXT);
    CREATE TABLE sources (
        number INTEGER PRIMARY KEY, kind TEXT NOT NULL, folder TEXT NOT NULL, name TEXT NOT NULL,
        stamp TEXT, digest TEXT, done TEXT, is_replaced INTEGER NOT NULL, mark TEXT
    );
    CREATE TABLE documents (
        number INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE, record BLOB, rules INTEGER,
        digest BLOB, source INTEGER, identifier TEXT, standing INTEGER NOT NULL, held INTEGER,
        earliest INTEGER, latest INTEGER
    );
    CREATE INDEX unsound ON documents (standing) WHERE standing > 0;
    CREATE INDEX by_identifier ON documents (identifier) WHERE identifier IS NOT NULL;
    CREATE TABLE others (
        number INTEGER PRIMARY KEY AUTOINCREMENT, record BLOB NOT NULL UNIQUE, rules INTEGER,
        outcome TEXT NOT NULL, id TEXT, source INTEGER, identifier TEXT, stage TEXT, place TEXT,
        reason TEXT, since TEXT, is_cleared INTEGER NOT NULL DEFAULT 0
    );
    CREATE INDEX failing ON others (id) WHERE outcome = 'failed';
    PRAGMA application_id = {APPLICATION_ID};
    PRAGMA user_version = {VERSION};
"""


class State:
    """Changes last only from `commit` on. With no path, they never do."""

    def __init__(self, path: Path | None, *, is_read_only: bool = False) -> None:
        self.path = path
        self._is_read_only = is_read_only
        try:
            self._database = sqlite3.connect(path or "")
            is_new = self._is_new()
            if not is_read_only:
                self._database.execute("PRAGMA journal_mode = WAL")
            if is_new:
                with self._database:
                    self._database.executescript(_TABLES)
            self._database.execute("PRAGMA synchronous = NORMAL")
            self._database.execute(f"PRAGMA cache_size = -{_CACHE_KILOBYTES}")
            self._database.execute(f"PRAGMA journal_size_limit = {64 << 20}")
        except sqlite3.Error as error:
            raise self._fault(error) from None

    def rows(self, query: str, *values: Any) -> list[Any]:
        try:
            return self._database.execute(query, values).fetchall()
        except sqlite3.Error as error:
            raise self._fault(error) from None

    def value(self, query: str, *values: Any) -> Any:
        rows = self.rows(query, *values)
        return rows[0][0] if rows else None

    def among(self, query: str, keys: Sequence[Any], *values: Any) -> Iterator[Any]:
        """Run a query whose last parameters, written `{}`, are the keys."""
        for at in range(0, len(keys), _KEYS_AT_ONCE):
            some = keys[at : at + _KEYS_AT_ONCE]
            yield from self.rows(query.format(",".join("?" * len(some))), *values, *some)

    def change(self, statement: str, *values: Any) -> None:
        self.rows(statement, *values)

    def change_each(self, statement: str, rows: Iterable[Sequence[Any]]) -> None:
        try:
            self._database.executemany(statement, rows)
        except sqlite3.Error as error:
            raise self._fault(error) from None

    def note(self, name: str) -> Any:
        return json.loads(self.value("SELECT json FROM notes WHERE name = ?", name) or "null")

    def keep_note(self, name: str, value: Any) -> None:
        self.change("REPLACE INTO notes VALUES (?, ?)", name, json.dumps(value))

    def commit(self) -> None:
        if not self._is_read_only:
            try:
                with self._database:
                    pass
            except sqlite3.Error as error:
                raise self._fault(error) from None

    def roll_back(self) -> None:
        self._database.rollback()

    def close(self) -> None:
        if not self._is_read_only:
            # With a write-ahead log, a monitor could read it only if it could write beside it.
            with suppress(sqlite3.Error):
                self._database.rollback()
                self._database.execute("PRAGMA journal_mode = DELETE")
        self._database.close()

    def _is_new(self) -> bool:
        if not self.value("SELECT count(*) FROM sqlite_master"):
            return True
        if self.value("PRAGMA application_id") != APPLICATION_ID:
            raise BibdexError(f"{self.path} is not the state of a sync")
        if (version := self.value("PRAGMA user_version")) != VERSION:
            raise BibdexError(f"{self.path} is of version {version}, which needs a later bibdex")
        return False

    def _fault(self, error: sqlite3.Error) -> BibdexError:
        is_damaged = type(error) is sqlite3.DatabaseError
        cure = ". If it is a damaged state, delete it: that costs only a full load" * is_damaged
        return BibdexError(f"cannot use the state {self.path or ''}: {error}{cure}")


def default_path(index: Address, scope: str) -> Path:
    """One for each index and scope, so that feeds which share an index do not meet."""
    import platformdirs

    digest = hashlib.sha256(repr((index.places, scope)).encode()).hexdigest()
    return platformdirs.user_state_path("bibdex") / "sync" / f"{digest[:16]}.sqlite"


def storable(text: str) -> str:
    """A file's name, or a damaged record's text, may hold bytes that are not UTF-8."""
    return text.encode(errors="backslashreplace").decode()

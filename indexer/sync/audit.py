"""Holding the state against Solr, which has the last word.

A census at the end of a run seals the index. If the next run's agrees, nothing has touched it.
Otherwise every id is listed, and a document that Solr took at another time than ours is doubted.
"""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

from ..errors import log
from ..solr.census import Census, moments, take_census, taken_after
from ..solr.client import SolrClient
from ..solr.replies import RefusedError, Reply
from .state import State

EVERYTHING = "*:*"

# See `Standing`. SQLite uses the index of unsound rows only if its own condition is repeated.
_DOUBTED, _SENT = "standing > 0 AND standing = 1", "standing > 0 AND standing = 2"
# A deleted id that another feed has taken, outside the scope, is none of our business.
_HELD = "(SELECT at FROM found WHERE id = documents.id AND (in_scope OR digest IS NOT NULL))"
_DIFFERS = f"""CASE WHEN digest IS NULL THEN {_HELD} IS NOT NULL
    ELSE NOT coalesce({_HELD} BETWEEN earliest AND latest, 0) END"""
_FROM_LEADERS = {"shards.preference": "replica.leader:true", "shortCircuit": "false"}


class Audit:
    def __init__(self, state: State, client: SolrClient, id_field: str, scope: str) -> None:
        self._state, self._client, self._id_field, self._scope = state, client, id_field, scope
        self.census: Census | None = None  # the last that the state was held against
        self.latest_at_start = 0
        self._watched = EVERYTHING  # the scope, if all our documents lie in it

    def select(self, parameters: dict[str, Any]) -> Reply:
        return self._client.select({**parameters, **self._freshest})

    def begin(self) -> None:
        state, seal = self._state, self._state.note("seal")
        # What a stopped run sent may or may not have arrived.
        state.change(f"UPDATE documents SET standing = 1, earliest = NULL WHERE {_SENT}")
        if seal and seal["scope"] == self._scope and seal["census"] and not seal["is_broken"]:
            self._watched = seal["watched"]
            self.census = take_census(self.select, self._watched)
            if self.census and self.census.agrees_with(Census(*seal["census"])):
                return
        self._compare()
        if not seal:  # what a first sync finds is no sign of trouble
            self.accept("source IS NULL")
        elif doubted := self.count_doubted():
            log.warning("%s documents in Solr are not as the last sync left them.", f"{doubted:,}")

    def break_seal(self) -> None:
        """Before anything is sent. Should it not arrive, the census alone would not show that."""
        self._state.keep_note("seal", self._state.note("seal") | {"is_broken": True})

    def doubt(self, ids: Iterable[str]) -> None:
        statement = "UPDATE documents SET standing = 1, earliest = NULL WHERE id = ?"
        self._state.change_each(statement, zip(ids))
        self.census = None

    def confirm(self) -> None:
        """After a commit, see that Solr has all that was sent, and nothing else that is new."""
        state, before = self._state, self.census
        self.latest_at_start = self.latest_at_start or (before.latest if before else 0)
        now = take_census(self.select, self._watched)
        sent = state.value(f"SELECT count(*) FROM documents WHERE {_SENT}")
        if now and before and not sent and now.agrees_with(before):
            self._seal(now)
            return
        new = before and take_census(self.select, self._watched, taken_after(before.latest))
        documents = state.value(f"SELECT count(digest) FROM documents WHERE {_SENT}")
        if now and new and (now.documents, new.documents) == (self._count_held(), documents):
            statement = f"UPDATE documents SET standing = 0, earliest = ?, latest = ? WHERE {_SENT}"
            state.change(statement, new.earliest, new.latest)
            self._seal(now)
        else:
            self._compare()

    def accept(self, condition: str) -> None:
        """Take these doubted documents as Solr has them, or lacks them."""
        self._state.change(
            f"""UPDATE documents SET standing = 0, record = NULL, earliest = held, latest = held,
            digest = CASE WHEN held IS NOT NULL THEN x'' END WHERE {_DOUBTED} AND {condition}"""
        )

    def count_accepted(self) -> int:
        return int(self._state.value("SELECT count(*) FROM documents WHERE digest = x''"))

    def count_doubted(self, condition: str = "1") -> int:
        query = f"SELECT count(*) FROM documents WHERE {_DOUBTED} AND {condition}"
        return int(self._state.value(query))

    def _compare(self) -> None:
        state, scope = self._state, self._scope
        # First, so that whatever is written during the listing breaks the seal.
        censuses = {query: take_census(self.select, query) for query in {scope, EVERYTHING}}
        self._list()
        state.change(
            f"""UPDATE documents SET latest = {_HELD}, earliest = CASE
                WHEN {_HELD} = 0 OR NOT coalesce({_HELD} BETWEEN earliest AND latest, 0)
                THEN {_HELD} END
            WHERE {_SENT}"""
        )
        state.change(
            """INSERT INTO documents (id, standing) SELECT id, 1 FROM found
            WHERE in_scope AND id NOT IN (SELECT id FROM documents)"""
        )
        state.change(
            f"""UPDATE documents SET held = {_HELD}, standing = {_DIFFERS}
            WHERE standing OR {_DIFFERS}"""
        )
        is_within = state.value("SELECT count(*) FROM found WHERE in_scope") == self._count_held()
        state.change("DELETE FROM found")
        self._watched = scope if is_within else EVERYTHING
        self._seal(censuses[self._watched])

    def _list(self) -> None:
        state, key, scope = self._state, self._id_field, self._scope
        state.change(
            "CREATE TEMP TABLE IF NOT EXISTS found (id TEXT PRIMARY KEY, at, in_scope)"
            " WITHOUT ROWID"
        )
        state.change_each("REPLACE INTO found VALUES (?, ?, 1)", moments(self.select, key, scope))
        if scope != EVERYTHING and state.value(
            "SELECT 1 FROM documents WHERE digest NOT NULL AND id NOT IN (SELECT id FROM found)"
            " LIMIT 1"
        ):
            everything = moments(self.select, key, EVERYTHING)
            state.change_each("INSERT OR IGNORE INTO found VALUES (?, ?, 0)", everything)

    def _seal(self, census: Census | None) -> None:
        self.census = census
        seal = {"scope": self._scope, "watched": self._watched, "census": census}
        self._state.keep_note("seal", seal | {"is_broken": False})

    def _count_held(self) -> int:
        return int(self._state.value("SELECT count(held) FROM documents"))

    @cached_property
    def _freshest(self) -> dict[str, str]:
        """A TLOG or PULL replica lags behind its leader. An older Solr cannot be asked for that."""
        try:
            self._client.count(**_FROM_LEADERS)
        except RefusedError:
            return {}
        return _FROM_LEADERS

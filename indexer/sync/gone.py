"""Deleting the documents that no record stands for any more."""

from collections.abc import Iterator, Sequence
from itertools import islice
from urllib.parse import quote

from ..errors import log
from ..outcomes.summary import Summary
from ..safe_load.guards import objections, refuse_unless_forced
from ..setting.values import Settings
from ..solr import search
from ..solr.client import SolrClient
from ..solr.deletes import delete_unless_changed
from ..solr.search import Held
from .audit import Audit
from .changes import Changes
from .ledger import Ledger, unmet

_ASKED_BY_NAME = 5000  # for more, it is quicker to list the whole scope
_QUERY_BYTES = 2000  # a query stands twice in a request, of which Jetty takes 8 kB


class Gone:
    """The table `gone` holds their rows' numbers and ids."""

    def __init__(self, ledger: Ledger, audit: Audit, changes: Changes, settings: Settings) -> None:
        self._ledger, self._state, self._audit = ledger, ledger.state, audit
        self._changes, self._settings = changes, settings
        self._state.change("CREATE TEMP TABLE gone (number INTEGER PRIMARY KEY, id TEXT UNIQUE)")
        self._state.change("CREATE TEMP TABLE doomed (id TEXT PRIMARY KEY, version)")
        self._unmet = 0

    def add_unmet(self, sources: Sequence[int] | None) -> None:
        """Take the documents that this run has not met: all, or those that these sources wrote."""
        state = self._state
        state.change("CREATE TEMP TABLE read_again (number INTEGER PRIMARY KEY)")
        state.change_each("INSERT OR IGNORE INTO read_again VALUES (?)", zip(sources or ()))
        whose = "" if sources is None else "AND source IN read_again"
        state.change_each(
            f"""INSERT INTO gone SELECT number, id FROM documents
            WHERE number = ? AND (digest NOT NULL OR held NOT NULL) {whose}""",
            unmet(self._ledger.met),
        )
        self._unmet = state.value("SELECT count(*) FROM gone")

    def add_withdrawn(self) -> None:
        """Take those that a source has withdrawn, and Solr has all the same."""
        self._state.change(
            """INSERT OR IGNORE INTO gone SELECT number, id FROM documents
            WHERE standing > 0 AND standing = 1 AND digest IS NULL AND source NOT NULL"""
        )

    def find(self, summary: Summary, *, is_dry_run: bool) -> int:
        """Ask Solr which it has in scope, and return how many, unless the guards object."""
        state, settings = self._state, self._settings
        if began := self._audit.latest_at_start:  # what has been written since is spared
            state.change(
                """DELETE FROM gone WHERE number IN
                (SELECT number FROM documents WHERE standing > 0 AND held > ?)""",
                began,
            )
        state.change_each(
            "INSERT OR IGNORE INTO doomed SELECT id, ? FROM gone WHERE id = ?",
            ((each.version, each.id) for each in self._in_solr()),
        )
        count: int = state.value("SELECT count(*) FROM doomed")
        found = []
        if count and self._unmet:
            in_scope = search.count(self._audit.select, settings["rebuild.scope"])
            in_scope += self._changes.foreseen["add"] - self._changes.foreseen["delete"]
            found = objections(summary, in_scope, in_scope - count, settings)
            if unknown := self._changes.failures.count_nameless():
                found.append(
                    f"{unknown:,} failed records have no known id, so theirs cannot be spared"
                )
        if not is_dry_run:
            refuse_unless_forced("prune", found, settings)
            return count
        for each in self._doomed():
            self._changes.foresee("delete", each.id)
        for objection in found:
            log.warning("pruning would be refused: %s", objection)
        return count

    def note(self, source: int | None) -> None:
        """Before the deletes are sent. What lies outside the scope is left, and forgotten."""
        self._state.change(
            """DELETE FROM documents WHERE number IN (SELECT number FROM gone)
            AND held NOT NULL AND id NOT IN (SELECT id FROM doomed)"""
        )
        self._state.change(
            """UPDATE documents SET record = CASE WHEN digest IS NULL THEN record END,
            digest = NULL, held = NULL, source = coalesce(?, source),
            standing = 2 * (id IN (SELECT id FROM doomed))
            WHERE number IN (SELECT number FROM gone)""",
            source,
        )

    def delete(self, client: SolrClient) -> int:
        """Return how many are spared, since something has just written them."""
        return delete_unless_changed(client, self._doomed())

    def _doomed(self) -> Iterator[Held]:
        query, last = "SELECT * FROM doomed WHERE id > ? ORDER BY id LIMIT 1000", ""
        while rows := self._state.rows(query, last):
            yield from (Held(*row) for row in rows)
            last = rows[-1][0]

    def _in_solr(self) -> Iterator[Held]:
        key, select = self._settings["id_field"], self._audit.select
        queries = [self._settings["rebuild.scope"]]
        ids = [row[0] for row in self._state.rows(f"SELECT id FROM gone LIMIT {_ASKED_BY_NAME}")]
        if len(ids) == _ASKED_BY_NAME:
            yield from search.held(select, key, *queries)
            return
        terms = iter([f'"{search.escaped(each)}"' for each in ids])
        longest = max((len(quote(search.escaped(each))) for each in ids), default=0) + 10
        while some := list(islice(terms, max(_QUERY_BYTES // longest, 1))):
            yield from search.held(select, key, *queries, f"{key}:({' OR '.join(some)})")

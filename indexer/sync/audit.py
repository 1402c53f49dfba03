"""Checking the store against Solr, which has the last word, and pruning what Solr should not have.

A census at the end of a run seals the index. If the next run's agrees, nothing has touched it.
Otherwise every id is listed, and a document that Solr took at another time than ours is doubted.
"""

import time
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from ..errors import log
from ..setting.values import Settings
from ..solr import search
from ..solr.batches import delete_unless_changed
from ..solr.client import SolrClient
from ..solr.replies import RefusedError, Reply, SolrError
from ..solr.search import Census, Held, moments, take_census, taken_after
from .documents import SENT, SOUND, Document
from .store import Store

EVERYTHING = "*:*"

_FROM_LEADERS = {"shards.preference": "replica.leader:true", "shortCircuit": "false"}
_PRUNED_AT_ONCE = 1000


class Audit:
    """Compares the store's documents with those of one core or collection."""

    def __init__(
        self, store: Store, client: SolrClient, settings: Settings, *, ignores_commits: bool
    ) -> None:
        self._store, self._documents, self._client = store, store.documents, client
        self._id_field, self._scope = settings["id_field"], settings["rebuild.scope"]
        self._patience = settings["solr_writer.retry_seconds"] if ignores_commits else 0
        self.census: Census | None = None  # the last that the store was checked against
        self.is_first = not store.note("seal")
        self._latest_at_start = 0
        self._watched = EVERYTHING  # the scope, if all our documents lie in it

    def begin(self, *, is_fresh: bool) -> None:
        """`is_fresh` says that the index is a new one for a swap, and so is known to be empty."""
        documents, seal = self._documents, self._store.note("seal")
        documents.doubt_sent()  # what a stopped run sent may or may not have arrived
        if seal and seal["scope"] == self._scope and seal["census"] and not seal["is_broken"]:
            self._watched = seal["watched"]
            self.census = take_census(self._select, self._watched)
        if not (self.census and self.census.agrees_with(Census(*seal["census"]))):
            self._compare()
            doubted = documents.count_doubted()
            if self.is_first or is_fresh:
                documents.accept_foreign()
            elif doubted and seal["is_broken"]:
                log.info("Documents are checked again, after an unfinished sync or a takedown.")
            elif doubted:
                log.warning(
                    "Documents in Solr that are not as the last sync left them: %s", f"{doubted:,}"
                )
        self._latest_at_start = self.census.latest if self.census else 0

    def confirm(self) -> None:
        """After a commit, see that Solr has all that was sent, and nothing else that is new."""
        deadline = time.monotonic() + self._patience
        while not self._shows_just_ours():
            if not self._patience or not self._hides_updates():
                self._compare()
                return
            if time.monotonic() > deadline:
                raise SolrError(
                    "Solr ignores commits (IgnoreCommitOptimizeUpdateProcessorFactory), and has "
                    "not made its own within solr_writer.retry_seconds. Give it an autoSoftCommit "
                    "that is shorter than that setting."
                )
            time.sleep(0.5)

    def prune(self) -> int:
        """Delete the documents that should not be there, and return how many."""
        pruned = 0
        for documents, found in self.unwanted():
            self._documents.keep(each._replace(status=SENT, held=None) for each in documents)
            self._store.note_census_outdated()
            self._store.commit()
            pruned += delete_unless_changed(self._client, found)
        return pruned

    def unwanted(self) -> Iterator[tuple[list[Document], list[Held]]]:
        """Yield those that Solr has in the scope, but for any that were written during this run."""
        last, began = "", self._latest_at_start
        while documents := self._documents.unwanted(last, _PRUNED_AT_ONCE):
            last = documents[-1].id
            documents = [
                e for e in documents if not (began and e.held and e.held > began and e.latest)
            ]
            found = list(self._in_scope([each.id for each in documents]))
            ids = {each.id for each in found}
            # What lies outside the scope is left, and forgotten.
            self._documents.forget(
                e.id for e in documents if e.id not in ids and e.held is not None
            )
            self._documents.keep(
                e._replace(status=SOUND) for e in documents if e.id not in ids and e.held is None
            )
            yield [each for each in documents if each.id in ids], found

    def _shows_just_ours(self) -> bool:
        documents, before = self._documents, self.census
        now = take_census(self._select, self._watched)
        sent, added = documents.count_sent()
        if now and before and not sent and now.agrees_with(before):
            self._seal(now)
            return True
        new = before and take_census(self._select, self._watched, taken_after(before.latest))
        if not (now and new and (now.documents, new.documents) == (documents.count_held(), added)):
            return False
        documents.confirm_sent(new.earliest, new.latest)
        self._seal(now)
        return True

    def _hides_updates(self) -> bool:
        """Whether a search lacks something that was sent, and that Solr's real-time get has."""
        for document in self._documents.some_sent():
            latest = (
                self._client.get("get", {"id": document.id, "fl": "_version_"}).get("doc") or {}
            )
            query = f'{self._id_field}:"{search.escaped(document.id)}"'
            shown = next(search.held(self._select, self._id_field, query), None)
            if (shown and shown.version) != latest.get("_version_"):
                return True
        return False

    def _compare(self) -> None:
        documents, key, scope = self._documents, self._id_field, self._scope
        # First, so that whatever is written during the listing breaks the seal.
        censuses = {query: take_census(self._select, query) for query in {scope, EVERYTHING}}
        documents.note_found(moments(self._select, key, scope), in_scope=True)
        if scope != EVERYTHING and documents.is_any_unfound():
            documents.note_found(moments(self._select, key, EVERYTHING), in_scope=False)
        self._watched = scope if documents.compare_with_found() else EVERYTHING
        self._seal(censuses[self._watched])

    def _seal(self, census: Census | None) -> None:
        self.census = census
        seal = {"scope": self._scope, "watched": self._watched, "census": census}
        self._store.keep_note("seal", seal | {"is_broken": False})

    def _in_scope(self, ids: list[str]) -> Iterator[Held]:
        for query in search.id_queries(self._id_field, ids):
            yield from search.held(self._select, self._id_field, self._scope, query)

    def _select(self, parameters: dict[str, Any]) -> Reply:
        return self._client.select({**parameters, **self._freshest})

    @cached_property
    def _freshest(self) -> dict[str, str]:
        """A TLOG or PULL replica lags behind its leader. An older Solr cannot be asked for that."""
        try:
            self._client.count(**_FROM_LEADERS)
        except RefusedError:
            return {}
        return _FROM_LEADERS

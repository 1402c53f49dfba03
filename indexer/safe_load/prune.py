"""After a complete load, deleting the documents from before it that it did not write."""

import tempfile
from collections.abc import Iterable

import orjson

from ..errors import BibdexError, log
from ..outcomes import Summary
from ..setting.values import Settings
from ..solr.batches import delete_unless_changed
from ..solr.client import SolrClient
from ..solr.replies import RefusedError
from ..solr.search import Held, held
from .load import Load, Memory, objections, refuse_unless_forced


class PruningLoad(Load):
    ending = "pruned"

    def __init__(self, client: SolrClient, settings: Settings, memory: Memory) -> None:
        self._scope: str = settings["rebuild.scope"]
        check_scope(client, self._scope)
        if settings["checkpoint.resume"] and not memory.notes.get("began"):
            log.warning("It is not known when this load began, so newer documents are not spared.")
        super().__init__(client, settings, memory)
        if not self._newer:
            earlier = held(client.select, settings["id_field"], self._scope)
            memory.note_earlier(each.id for each in earlier)

    def _complete(self, summary: Summary) -> None:
        settings, in_scope, count = self._settings, self.client.count(self._scope), 0
        with tempfile.TemporaryFile() as file:
            for each in self._stale():
                file.write(orjson.dumps(tuple(each)) + b"\n")
                count += 1
            file.seek(0)
            stale = (Held(*orjson.loads(line)) for line in file)
            found = objections(summary, in_scope, in_scope - count, settings) + self._objections()
            check_prune(found, settings, is_trial=self._only_lists_stale)
            if self._only_lists_stale:
                _list_stale(stale, count, in_scope)
            else:
                summary.pruned = count = delete_unless_changed(self.client, stale)
                self.commit()
                log.info("Pruned %s of the %s documents in scope.", f"{count:,}", f"{in_scope:,}")
        self._build_suggester()

    def _stale(self) -> Iterable[Held]:
        memory, older = self._memory, [f"-{self._newer}"] if self._newer else []
        for each in held(self.client.select, self._settings["id_field"], self._scope, *older):
            is_ours = memory.has_written(each.id) or memory.has_failed(each.id)
            if not is_ours and (older or memory.was_earlier(each.id)):
                yield each

    def _objections(self) -> list[str]:
        found = []
        if missing := self._count_missing():
            found.append(f"{missing:,} ids that this load wrote are not in the index as written")
        return found + failures_without_id(self._memory.failed_without_id)


def check_prune(objections: list[str], settings: Settings, *, is_trial: bool) -> None:
    """Raise if a prune must not go ahead. A trial deletes nothing, so it only warns."""
    if is_trial:
        for objection in objections:
            log.warning("pruning would be refused: %s", objection)
    else:
        refuse_unless_forced("prune", objections, settings)


def failures_without_id(count: int) -> list[str]:
    """Return an objection if a prune could delete the document of a record that failed."""
    if not count:
        return []
    return [f"{count:,} failed records have no known id, so their documents cannot be spared"]


def check_scope(client: SolrClient, scope: str) -> None:
    """Find a bad scope before the load, not hours later."""
    try:
        if not scope.strip():  # Solr takes an empty filter for everything
            raise RefusedError("it is empty")
        client.count(scope)
    except RefusedError as error:
        raise BibdexError(f"cannot prune by the scope {scope!r}: {error}") from None


def _list_stale(stale: Iterable[Held], count: int, in_scope: int) -> None:
    for each in stale:
        log.info("would prune %s", each.id)
    log.info(
        "The records are loaded. Pruning would delete %s of the %s documents in scope.",
        f"{count:,}",
        f"{in_scope:,}",
    )
    log.info("To prune without loading again, give --prune --resume in place of --list-stale.")

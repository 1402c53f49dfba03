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
            if self._only_lists_stale:
                _list_stale(stale, count, in_scope, found)
            else:
                refuse_unless_forced("prune", found, settings)
                count -= delete_unless_changed(self.client, stale)
                summary.pruned = count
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
        if unknown := self._memory.failed_without_id:
            found.append(f"{unknown:,} failed records have no known id, so theirs cannot be spared")
        return found


def check_scope(client: SolrClient, scope: str) -> None:
    """Find a bad scope before the load, not hours later."""
    try:
        if not scope.strip():  # Solr takes an empty filter for everything
            raise RefusedError("it is empty")
        client.count(scope)
    except RefusedError as error:
        raise BibdexError(f"cannot prune by the scope {scope!r}: {error}") from None


def _list_stale(stale: Iterable[Held], count: int, in_scope: int, found: list[str]) -> None:
    for each in stale:
        log.info("would prune %s", each.id)
    log.info(
        "The records are loaded. Pruning would delete %s of the %s documents in scope.",
        f"{count:,}",
        f"{in_scope:,}",
    )
    for objection in found:
        log.warning("pruning would be refused: %s", objection)
    log.info("To prune without loading again, give --prune --resume in place of --list-stale.")

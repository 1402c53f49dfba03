"""After a complete load, deleting the documents from before it that it did not write."""

import logging
import re
import tempfile
from collections.abc import Iterable, Iterator
from itertools import chain, islice

import orjson

from ..errors import BibdexError
from ..outcomes import Failure, Summary
from ..setting_values import Settings
from .checkpoint import Checkpoint
from .client import SolrClient
from .courier import Courier
from .guards import objections, refuse_unless_forced
from .replies import RefusedError
from .search import Held, held

log = logging.getLogger("bibdex")

_BATCH = 1000


def check_scope(client: SolrClient, scope: str) -> None:
    """Find a bad scope before the load, not hours later."""
    try:
        if not scope.strip():  # Solr takes an empty filter for everything
            raise RefusedError("it is empty")
        client.count(scope)
    except RefusedError as error:
        raise BibdexError(f"cannot prune by the scope {scope!r}: {error}") from None


def prune(
    client: SolrClient,
    checkpoint: Checkpoint,
    settings: Settings,
    summary: Summary,
    *,
    has_versions: bool,
) -> None:
    key, scope = settings["id_field"], settings["rebuild.scope"]
    in_scope = client.count(scope)
    with tempfile.TemporaryFile() as file:
        count = 0
        older = [f"-_version_:{{{checkpoint.began} TO *]"] if has_versions else []
        for each in chain.from_iterable(held(client.select, key, scope, *older)):
            is_ours = checkpoint.has_written(each.id) or checkpoint.has_failed(each.id)
            if not is_ours and (has_versions or checkpoint.was_earlier(each.id)):
                count += 1
                file.write(orjson.dumps(tuple(each)) + b"\n")
        file.seek(0)
        stale = (Held(*orjson.loads(line)) for line in file)
        found = objections(summary, in_scope, in_scope - count, settings)
        if missing := count_missing(client, checkpoint, key):
            found.append(f"{missing:,} ids that this load wrote are not in the index as written")
        if unknown := checkpoint.failed_without_id:
            found.append(f"{unknown:,} failed records have no known id, so theirs cannot be spared")
        if settings["rebuild.dry_run"]:
            _rehearse((each.id for each in stale), count, in_scope, found)
            return
        refuse_unless_forced("prune", found, settings)
        count -= _delete_unless_changed(client, stale)
    client.commit()
    log.info("Pruned %s of the %s documents in scope.", f"{count:,}", f"{in_scope:,}")


def count_missing(client: SolrClient, checkpoint: Checkpoint, key: str) -> int:
    """Count what the load wrote and the index lacks, as when an update chain alters ids."""
    present = (each.id for page in held(client.select, key) for each in page)
    return checkpoint.count_written() - sum(map(checkpoint.has_written, present))


def _delete_unless_changed(client: SolrClient, stale: Iterator[Held]) -> int:
    """Return how many are spared, since they were written again after they had been listed."""
    spared = 0
    while batch := list(islice(stale, _BATCH)):
        versions = {each.id: each.version for each in batch if each.version}
        for refusal in _delete(client, [each.id for each in batch], versions):
            # A delete that is sent again, after a lost reply, finds no document.
            if not re.search("version conflict|not found for update", refusal.reason):
                raise BibdexError(f"cannot delete {refusal.id!r}: {refusal.reason}")
            spared += bool(re.search("actual=[0-9]", refusal.reason))
    return spared


def delete_ids(client: SolrClient, ids: Iterable[str]) -> int:
    """Delete documents, and return how many ids were sent."""
    ids, sent = iter(ids), 0
    while batch := list(islice(ids, _BATCH)):
        if refused := _delete(client, batch, {}):
            raise BibdexError(f"cannot delete {refused[0].id!r}: {refused[0].reason}")
        sent += len(batch)
    return sent


def _delete(client: SolrClient, ids: list[str], versions: dict[str, int]) -> list[Failure]:
    entries = [(n, key, None) for n, key in enumerate(ids)]
    return Courier(client, _BATCH, versions).deliver(list(entries)).refused


def _rehearse(stale: Iterable[str], count: int, in_scope: int, found: list[str]) -> None:
    for key in stale:
        log.info("would prune %s", key)
    log.info("Dry run: %s of the %s documents in scope would go.", f"{count:,}", f"{in_scope:,}")
    for objection in found:
        log.warning("pruning would be refused: %s", objection)
    log.info("To prune without loading again, give --resume in place of --dry-run.")

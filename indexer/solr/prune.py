"""After a complete load, deleting the documents that it did not write."""

import logging
import tempfile
from collections.abc import Iterable
from itertools import filterfalse, islice

import orjson

from ..errors import BibdexError
from ..outcomes import Summary
from ..setting_values import Settings
from .checkpoint import Checkpoint
from .client import SolrClient
from .courier import Courier
from .guards import objections, refuse_unless_forced
from .replies import RefusedError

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


def prune(client: SolrClient, checkpoint: Checkpoint, settings: Settings, summary: Summary) -> None:
    with tempfile.TemporaryFile() as stale:
        in_scope = stale_count = arrived = 0
        for page in client.ids(settings["id_field"], settings["rebuild.scope"]):
            unwritten = list(filterfalse(checkpoint.has_written, page))
            unknown = list(filterfalse(checkpoint.has_failed, unwritten))
            arrived += len(page) - len(unwritten)
            stale.writelines(orjson.dumps(key) + b"\n" for key in unknown)
            in_scope += len(page)
            stale_count += len(unknown)
        stale.seek(0)
        found = objections(summary, in_scope, in_scope - stale_count, settings)
        if missing := _count_missing(client, checkpoint, settings["id_field"], arrived):
            found.append(f"{missing:,} ids that this load wrote are not in the index as written")
        if count := checkpoint.failed_without_id:
            found.append(f"{count:,} failed records have no known id, so theirs cannot be spared")
        if settings["rebuild.dry_run"]:
            _rehearse(map(orjson.loads, stale), stale_count, in_scope, found)
            return
        refuse_unless_forced("prune", found, settings)
        delete_ids(client, map(orjson.loads, stale))
    client.commit()
    log.info("Pruned %s of the %s documents in scope.", f"{stale_count:,}", f"{in_scope:,}")


def _count_missing(client: SolrClient, checkpoint: Checkpoint, key: str, in_scope: int) -> int:
    """An update chain that alters ids would make this load's own documents look stale."""
    written = checkpoint.count_written()
    if in_scope == written:
        return 0
    return written - sum(sum(map(checkpoint.has_written, page)) for page in client.ids(key, "*:*"))


def delete_ids(client: SolrClient, ids: Iterable[str]) -> int:
    """Delete documents, and return how many ids were sent."""
    courier, ids, sent = Courier(client, _BATCH), iter(ids), 0
    while batch := list(islice(ids, _BATCH)):
        if refused := courier.deliver([(n, key, None) for n, key in enumerate(batch)]):
            raise BibdexError(f"cannot delete {refused[0].id!r}: {refused[0].reason}")
        sent += len(batch)
    return sent


def _rehearse(stale: Iterable[str], count: int, in_scope: int, found: list[str]) -> None:
    for key in stale:
        log.info("would prune %s", key)
    log.info("Dry run: %s of the %s documents in scope would go.", f"{count:,}", f"{in_scope:,}")
    for objection in found:
        log.warning("pruning would be refused: %s", objection)
    log.info("To prune without loading again, give --resume in place of --dry-run.")

"""Deleting documents by id."""

import re
from collections.abc import Iterable
from itertools import islice

from ..errors import BibdexError
from ..outcomes.mapped import Entry
from .batches import BatchSender
from .client import SolrClient
from .search import Held

_BATCH = 1000


def delete_unless_changed(client: SolrClient, documents: Iterable[Held]) -> int:
    """Return how many are spared, since they no longer have the version that is given."""
    documents, spared = iter(documents), 0
    while batch := list(islice(documents, _BATCH)):
        versions = {each.id: each.version for each in batch if each.version}
        entries: list[Entry] = [(n, each.id, None) for n, each in enumerate(batch)]
        for refusal in BatchSender(client, _BATCH, versions=versions).deliver(entries).refused:
            # A delete that is sent again, after a lost reply, finds no document.
            if not (
                versions and re.search("version conflict|not found for update", refusal.reason)
            ):
                raise BibdexError(f"cannot delete {refusal.id!r}: {refusal.reason}")
            spared += bool(re.search("actual=[0-9]", refusal.reason))
    return spared

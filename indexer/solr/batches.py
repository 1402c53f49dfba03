"""Getting entries into Solr, and telling a bad document from an outage."""

import re
import time
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import Any

import orjson

from ..errors import BibdexError
from ..outages import OutageError
from ..outcomes import Entry, Failure, Receipt
from .client import SolrClient
from .nodes import LateUpdates, refuse_to_overtake
from .replies import RefusedError, ServerFaultError, TooLargeError, is_outage_message
from .search import Held

_WITNESSES_TRIED = 16
_TRIALS = 3  # a document is blamed for a 500 only after drawing it this often

_Post = Callable[[list[Entry]], list[Failure]]


class BatchSender:
    """`versions` makes the delete of an id depend on its document's being unchanged."""

    def __init__(
        self,
        client: SolrClient,
        batch_size: int,
        id_field: str = "id",
        versions: Mapping[str, int] | None = None,
    ) -> None:
        self._client = client
        self._batch_size = max(batch_size, 1)
        self._id_field = id_field
        self._versions = versions or {}

    def deliver(self, entries: list[Entry]) -> Receipt:
        """Send entries in order, and say which Solr refuses. Raise if it cannot be reached."""
        client, unsure, outages = self._client, frozenset[str](), self._client.nodes.outages
        refused = [
            Failure(index, "write", "a rule deletes the record, but none gives its id")
            for index, key, document in entries
            if key is None and document is None
        ]
        for batch in self._batches([entry for entry in entries if entry[1] or entry[2]]):
            ids = {key for _, key, _ in batch}
            refuse_to_overtake(unsure, ids)
            late = LateUpdates(client.timeout, client.patiently.seconds)
            # An outage starts the batch again, so no verdict from before it is kept.
            refused += client.patiently(partial(self._send, partial(self._post, late), batch))
            if late.wait(client.patiently.sleep):
                unsure |= set(filter(None, ids))
        return Receipt(refused, unsure, client.nodes.outages > outages)

    def _batches(self, entries: list[Entry]) -> Iterator[list[Entry]]:
        """No id stands twice in a batch, so its entries can be sent again in any order."""
        batch: list[Entry] = []
        keys: set[str | None] = set()
        for entry in entries:
            if len(batch) >= self._batch_size or (entry[1] in keys and entry[1] is not None):
                yield batch
                batch, keys = [], set()
            batch.append(entry)
            keys.add(entry[1])
        if batch:
            yield batch

    def _send(
        self, post: _Post, batch: list[Entry], prove_health: Callable[[], object] | None = None
    ) -> list[Failure]:
        """Send a batch, halving it until the bad documents stand alone."""
        try:
            return post(batch)
        except RefusedError as error:
            if len(batch) == 1:
                return [_refusal(batch[0], str(error))]
            if isinstance(error, TooLargeError):
                self._batch_size = min(self._batch_size, (len(batch) + 1) // 2)
        except ServerFaultError as fault:
            if fault.retry_after:
                raise
            prove_health = prove_health or self._proof_of_health(post, batch, fault)
            if len(batch) == 1:
                return self._put_on_trial(post, batch[0], prove_health)
        half = len(batch) // 2
        return self._send(post, batch[:half], prove_health) + self._send(
            post, batch[half:], prove_health
        )

    def _proof_of_health(
        self, post: _Post, batch: list[Entry], fault: ServerFaultError
    ) -> Callable[[], object]:
        """Return a request that Solr takes: another document if possible, or else a probe."""
        self._probe()
        documents = [entry for entry in batch if entry[2]] if len(batch) > 1 else []
        for witness in documents[:: max(len(documents) // _WITNESSES_TRIED, 1)]:
            with suppress(RefusedError, ServerFaultError):
                if not post([witness]):
                    return partial(post, [witness])
        if len(batch) > _WITNESSES_TRIED:  # so many documents are not all bad
            raise fault
        return self._probe

    def _probe(self) -> None:
        """See that adds and deletes get through, with two requests that change nothing."""
        key = f"bibdex-probe-{uuid.uuid4()}"
        with suppress(RefusedError):  # which a sound Solr answers to a document with two ids
            self._client.update_once(orjson.dumps([{self._id_field: [key, key]}]))
        self._client.update_once(orjson.dumps({"delete": {"id": key}}))

    def _put_on_trial(
        self, post: _Post, entry: Entry, prove_health: Callable[[], object]
    ) -> list[Failure]:
        reason = ""
        for trial in range(_TRIALS):
            time.sleep(0.1 * trial)
            try:
                return post([entry])
            except RefusedError as error:
                return [_refusal(entry, str(error))]
            except ServerFaultError as fault:
                reason = str(fault)
            prove_health()
        return [_refusal(entry, reason)]

    def _post(self, late: LateUpdates, batch: list[Entry]) -> list[Failure]:
        reply = self._client.update_once(_body(batch, self._versions), late)
        # The tolerant processor answers 200, and lists what it did not apply.
        errors = reply["responseHeader"].get("errors") or []
        messages = {str(error.get("id")): str(error.get("message")) for error in errors}
        if outage := next(filter(is_outage_message, messages.values()), None):
            raise OutageError(f"Solr could not pass documents on: {outage[:300]}")
        if not messages.keys() <= {key for _, key, _ in batch}:
            raise RefusedError("; ".join(messages.values()))  # halving will find whose they are
        return [_refusal(entry, messages[entry[1]]) for entry in batch if entry[1] in messages]


def _body(batch: list[Entry], versions: Mapping[str, int]) -> bytes:
    documents = [document for _, _, document in batch]
    if None not in documents:
        documents[0] = b"[" + documents[0]  # so that the megabytes are copied only once
        documents[-1] += b"]"
        return b",".join(documents)
    # Solr reads repeated keys as commands, in order. An id is data here, never a query.
    commands = [
        b'"add":{"doc":%b}' % document if document else _delete(key, versions)
        for _, key, document in batch
    ]
    return b"{%b}" % b",".join(commands)


def _delete(key: Any, versions: Mapping[str, int]) -> bytes:
    condition = {"_version_": versions[key]} if key in versions else {}
    return b'"delete":%b' % orjson.dumps({"id": key} | condition)


def _refusal(entry: Entry, message: str) -> Failure:
    return Failure(entry[0], "write", f"Solr refused it: {message}", entry[1])


_BATCH = 1000


def delete_unless_changed(client: SolrClient, documents: Iterable[Held]) -> int:
    """Delete the documents that still have the version that is given, and return how many."""
    documents, deleted = iter(documents), 0
    while batch := list(islice(documents, _BATCH)):
        deleted += len(batch)
        versions = {each.id: each.version for each in batch if each.version}
        entries: list[Entry] = [(n, each.id, None) for n, each in enumerate(batch)]
        for refusal in BatchSender(client, _BATCH, versions=versions).deliver(entries).refused:
            # A delete that is sent again, after a lost reply, finds no document.
            if not (
                versions and re.search("version conflict|not found for update", refusal.reason)
            ):
                raise BibdexError(f"cannot delete {refusal.id!r}: {refusal.reason}")
            if re.search("actual=[0-9]", refusal.reason):
                deleted -= 1
    return deleted

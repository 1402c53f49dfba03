"""The writer that loads Solr: documents in Solr's JSON, sent several chunks at a time."""

import math
import sys
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
from datetime import UTC, date, datetime, time
from decimal import Decimal
from time import monotonic
from typing import Any

from ..errors import ConfigError, RecordError, did_you_mean, log
from ..marc.bounded_cache import BoundedCache
from ..outcomes import Deliver, Failure, MappedChunk, Summary, TooManyFailuresError
from ..rules.context import Context, Document
from ..rules.rulebook import Rulebook
from ..safe_load.checkpoint import Checkpoint
from ..safe_load.load import Load
from ..safe_load.prune import PruningLoad
from ..safe_load.swap.load import SwappingLoad
from ..solr.batches import BatchSender, refuse_to_overtake
from ..solr.client import SolrClient
from ..solr.schema import MAX_TERM_BYTES, Schema
from ..solr.search import find_id
from .base import Writer
from .documents import compact_json

_LARGE = 1_000_000_000  # every integer field holds what is less than this


class SolrDocuments:
    def __init__(self, rulebook: Rulebook, schema: Schema | None) -> None:
        self._schema = schema
        self._plain = BoundedCache[str, Any](schema.plainly_takes if schema else _any_text)
        self._places: dict[str, list[str]] = {}
        for rule in rulebook.rules:
            for name in rule.names:
                self._places.setdefault(name, []).append(rule.place)

    def __call__(self, context: Context) -> bytes:
        document = context.output
        if doubtful := self._doubtful(document):
            document = document | {name: self._converted(name, document[name]) for name in doubtful}
        try:
            json = compact_json(document)
        except TypeError as error:
            raise RecordError(f"the document cannot be written as JSON: {error}") from None
        if self._schema:
            may_be_long = len(json) > MAX_TERM_BYTES
            self._check(self._schema, document, document if may_be_long else doubtful)
        return json

    def _doubtful(self, document: Document) -> list[str]:
        """Return the fields that may need converting, or have a fault. Most plainly do not."""
        doubtful, plain = [], self._plain
        for name, values in document.items():
            kind, most = plain[name]
            if type(values) is list and len(values) <= most:
                for value in values:
                    if type(value) is not kind or (kind is int and not 0 <= value < _LARGE):
                        break
                else:
                    continue
            doubtful.append(name)
        return doubtful

    def _converted(self, name: str, values: Any) -> list[Any]:
        try:
            return list(_solr_values(values))
        except ValueError as error:
            raise self.refusal(name, str(error)) from None

    def _check(self, schema: Schema, document: Document, names: Iterable[str]) -> None:
        if schema.key and document.get(schema.key) in (None, [], [""]):
            raise self.refusal(schema.key, "it is Solr's unique key, and the record gives no value")
        for name in names:
            if fault := schema.fault(name, document[name]):
                if schema.field(name) is None:
                    fault += "." + did_you_mean(name, schema.fixed_names)
                raise self.refusal(name, fault)

    def refusal(self, name: str, fault: str) -> RecordError:
        places = self._places.get(name)
        rule = f" (rule at {' and '.join(places)})" if places else ""
        return RecordError(f"field {name}{rule}: {fault}")


def _any_text(name: str) -> tuple[type, int]:
    return str, sys.maxsize


def _solr_values(value: Any) -> Iterator[Any]:
    if isinstance(value, set | frozenset):
        value = sorted(value, key=repr)
    if isinstance(value, list | tuple):
        for each in value:
            yield from _solr_values(each)
    elif value is not None:
        yield _solr_value(value)


def _solr_value(value: Any) -> Any:
    if isinstance(value, float | Decimal) and not math.isfinite(value):
        raise ValueError(f"{value} is not a number that JSON can hold")
    if isinstance(value, str | int | float):
        return value
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, date):
        instant = value if isinstance(value, datetime) else datetime.combine(value, time())
        if instant.tzinfo:  # one with no zone is taken as UTC
            instant = instant.astimezone(UTC).replace(tzinfo=None)
        return f"{instant.isoformat()}Z"
    if isinstance(value, dict):
        raise ValueError("Solr would take a dict for an atomic update; store json.dumps of it")
    raise ValueError(f"Solr has no form for a value of type {type(value).__name__}")


_Sending = Future[list[Failure]]


class SendQueue:
    def __init__(self, count: int) -> None:
        self.count = count
        self.met_outage = False  # here, or on a cluster's worker
        self._threads = ThreadPoolExecutor(count, "bibdex-sender")
        self._unfinished: list[tuple[set[str], _Sending]] = []
        self._unanswered: list[frozenset[str]] = []

    def send(self, mapped: MappedChunk, deliver: Deliver) -> _Sending:
        """Start a delivery, which waits for the earlier ones that share an id with it."""
        ids = {key for _, key, _ in mapped.entries if key is not None}
        self._unfinished = [
            (held, sending)
            for held, sending in self._unfinished
            if not sending.done() or sending.exception()
        ]
        earlier = [sending for held, sending in self._unfinished if not held.isdisjoint(ids)]
        sending = self._threads.submit(self._deliver_after, earlier, ids, mapped, deliver)
        self._unfinished.append((ids, sending))
        return sending

    def stop(self) -> None:
        self._threads.shutdown(cancel_futures=True)

    def _deliver_after(
        self, earlier: list[_Sending], ids: set[str], mapped: MappedChunk, deliver: Deliver
    ) -> list[Failure]:
        for sending in earlier:
            sending.result()  # if that one failed, so does this
        for unanswered in self._unanswered[:]:
            refuse_to_overtake(unanswered, ids)
        remotely = mapped.deliver_remotely
        receipt = remotely(deliver) if remotely else deliver(mapped.entries)
        if receipt.met_outage:
            self.met_outage = True
        if receipt.unanswered:
            self._unanswered.append(receipt.unanswered)
            log.warning(
                "An update of %d records, such as %r, was sent again, as it was never answered. "
                "Solr may yet apply it: let Solr become idle before these records change.",
                len(receipt.unanswered),
                min(receipt.unanswered),
            )
        return receipt.refused


_CHUNKS_IN_WAITING = 10


class SolrWriter(Writer):
    def __init__(self, rulebook: Rulebook) -> None:
        self._rulebook = rulebook
        self._settings = settings = rulebook.settings
        self._finds_stale = settings["rebuild.prune"] or settings["rebuild.list_stale"]
        if settings["rebuild.swap"] and self._finds_stale:
            raise ConfigError("choose --swap or --prune: a fresh index has nothing to prune")
        if settings["rebuild.dry_run"]:
            if not settings["rebuild.prune"]:
                raise ConfigError(
                    "--dry-run goes with --prune, and is now called --list-stale. It writes to "
                    "Solr. To try rules, use `bibdex check` or -w json."
                )
            log.warning(
                "`index --dry-run` writes to Solr, and only leaves out the prune. "
                "Its new name is --list-stale."
            )
        rulebook.refuse_system_alone()
        self._client = SolrClient.from_settings(settings)
        self.destination = self._client.address
        self._queue = SendQueue(max(settings["solr_writer.thread_pool"], 1))
        # Solr holds a request for a second or two whenever it flushes, and mapping should go on.
        self.chunks_under_way = self._queue.count + _CHUNKS_IN_WAITING
        self.cores_needed = int(self._client.address.is_on_this_machine)
        self._cleanup = ExitStack()
        self._refused = 0
        self._last_commit = monotonic()

    def open(self, checkpoint: Checkpoint) -> None:
        settings, client = self._settings, self._client
        client.check_updates()
        self._load = self._begin_load(checkpoint)
        self.serialise = SolrDocuments(self._rulebook, self._load.core.schema)
        self.delivers_from_cluster = (
            self._load.core.is_cloud
            and settings["dask.send_directly"]
            and not settings["oai_pmh.key_field"]
        )
        batch_size = settings["solr_writer.batch_size"]
        self._sender = BatchSender(self._load.client, batch_size, settings["id_field"])

    def write(self, mapped: MappedChunk) -> Future[list[Failure]]:
        return self._queue.send(mapped, self._sender.deliver)

    def id_with(self, field: str, value: str) -> str | None:
        found = find_id(self._load.client, self._settings["id_field"], field, value)
        return found.id if found else value  # which may itself be an id, or delete nothing

    def acknowledge(self, mapped: MappedChunk) -> None:
        self._refused += sum(failure.stage == "write" for failure in mapped.failures)
        if 0 <= (most := self._settings["solr_writer.max_skipped"]) < self._refused:
            raise TooManyFailuresError(
                f"{self._refused} documents were refused, and solr_writer.max_skipped is {most}"
            )

    def between_chunks(self) -> None:
        every = self._settings["solr_writer.commit_every"]
        if every and monotonic() - self._last_commit >= every:
            self._load.commit()
            self._last_commit = monotonic()

    def cancel(self) -> None:
        self._client.retry.is_cancelled = True
        self._queue.stop()

    def finish(self, summary: Summary, stop: BaseException | None) -> None:
        if self._queue.met_outage:
            self._load.note_outage()
        is_forced = self._settings["rebuild.force"] and isinstance(stop, TooManyFailuresError)
        if stop and not (self._load.last_step and is_forced):
            self._load.leave_unfinished(stop)
            return
        self._client.retry.is_cancelled = False
        self._load.finish(summary)

    def close(self) -> None:
        self.cancel()
        self._cleanup.close()

    def _begin_load(self, checkpoint: Checkpoint) -> Load:
        settings, client = self._settings, self._client
        if settings["rebuild.swap"]:
            return SwappingLoad(
                client, settings, checkpoint, checkpoint.count_written, self._cleanup
            )
        return (PruningLoad if self._finds_stale else Load)(client, settings, checkpoint)

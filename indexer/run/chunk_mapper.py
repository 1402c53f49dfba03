"""A worker's job: each raw record of a chunk is parsed, mapped and serialised."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from ..errors import RecordError
from ..marc.record import LazyRecord
from ..marc.repairs import Repair
from ..marc.view import RecordView
from ..outcomes import Failure, MappedChunk
from ..readers.chunks import Chunk, ParseOptions, RawRecord, Withdrawn
from ..readers.formats import FORMATS, Parse, guess_control_number
from ..rules.context import Context
from ..rules.loading import describe
from ..rules.mapping import Mapper, Watcher
from ..rules.rulebook import Rulebook
from ..writers.base import Serialiser
from .profile import Stopwatch

# Called in each worker, since a watcher may keep things between steps.
MakeWatcher = Callable[[Rulebook], Watcher]


class ChunkMapper:
    def __init__(
        self, rulebook: Rulebook, serialise: Serialiser, make_watcher: MakeWatcher | None = None
    ) -> None:
        self._rulebook = rulebook
        self._settings = settings = rulebook.settings
        self._stopwatch = Stopwatch(rulebook, is_running=settings["log.profile"])
        watcher = make_watcher(rulebook) if make_watcher else self._stopwatch.watcher
        self._mapper = Mapper(rulebook, watcher)
        self._serialise = self._stopwatch.timed("serialising", serialise)
        self._id_field: str = settings["id_field"]
        self._is_strict: bool = settings["marc_source.strict"]

    def __call__(self, chunk: Chunk) -> MappedChunk:
        mapped, settings = MappedChunk(), self._settings
        options = ParseOptions(
            settings["marc_source.encoding"] or chunk.encoding,
            settings["marc_source.normalization"] != "none",
            settings["oai_pmh.id_pattern"],
        )
        known = FORMATS.get(chunk.format, FORMATS["binary"])  # fragments are never parsed
        parse = self._stopwatch.timed_parse(known.parse)
        with self._rulebook.active():
            for index, raw in enumerate(chunk.records):
                if context := self._read(chunk, index, raw, parse, options, mapped):
                    self._map(context, index, mapped)
        mapped.seconds = self._stopwatch.collect()
        return mapped

    def _read(
        self,
        chunk: Chunk,
        index: int,
        raw: RawRecord,
        parse: Parse,
        options: ParseOptions,
        mapped: MappedChunk,
    ) -> Context | None:
        repairs: list[Repair] = []
        try:
            if not isinstance(raw, bytes):
                raise RecordError(raw.reason)
            record = parse(raw, options, repairs)
        except Exception as error:  # even a parser's own fault must cost only this record
            number = guess_control_number(raw if isinstance(raw, bytes) else raw.data)
            mapped.failures.append(Failure(index, "read", describe(error), None, number))
            return None
        context = self._context(record, chunk, index)
        if repairs and self._is_strict:
            reason = "needs repair: " + "; ".join(map(str, repairs[:5]))
            mapped.failures.append(self._failure(context, index, "read", reason))
            return None
        if repairs:
            mapped.repairs += [(index, context.source_record_id, repair) for repair in repairs]
        return context

    def _context(self, record: Any, chunk: Chunk, index: int) -> Context:
        is_withdrawn = type(record) is Withdrawn
        if is_withdrawn or type(record) is RecordView:
            record = LazyRecord(record.view if is_withdrawn else record)
        position, in_input = chunk.position + index, chunk.position_in_input + index
        context = Context(record, self._settings, position, in_input, chunk.input_name)
        # With no rules there is no id to delete, and `convert` passes the stub record on.
        if is_withdrawn and self._rulebook.rules:
            context.delete("withdrawn by its feed")
        return context

    def _map(self, context: Context, index: int, mapped: MappedChunk) -> None:
        stage = "rule"
        try:
            self._mapper.map(context)
            stage = "write"
            if context._ending is None:
                mapped.entries.append((index, self._id(context), self._serialise(context)))
            elif context._ending[0] == "deleted":
                mapped.entries.append((index, self._id(context), None))
            else:
                mapped.skipped[context._ending[1]] += 1
        except Exception as error:
            mapped.failures.append(self._failure(context, index, stage, describe(error)))
        if context._counters:
            mapped.counters.update(context._counters)

    def _failure(self, context: Context, index: int, stage: str, reason: str) -> Failure:
        with suppress(RecordError):  # pruning spares a failed record whose id is known
            self._mapper.find_id(context)
        return Failure(index, stage, reason, self._id(context), context.source_record_id)

    def _id(self, context: Context) -> str | None:
        ids: Any = context.output.get(self._id_field)
        first = (ids[0] if ids else None) if isinstance(ids, list) else ids
        return None if first is None or first == "" else str(first)

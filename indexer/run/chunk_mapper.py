"""A worker's job: each raw record of a chunk is parsed, mapped and serialised."""

import sys
from collections.abc import Callable
from contextlib import redirect_stdout, suppress

from ..errors import RecordError
from ..formats.chunks import Chunk, Harvested, ParseOptions, Withdrawn
from ..formats.detection import guess_control_number
from ..formats.table import FORMATS, OTHER_XML
from ..marc.record import LazyRecord
from ..marc.repairs import Repair
from ..marc.view import RecordView
from ..outcomes.mapped import Failure, MappedChunk
from ..rules.context import Context, document_id, state_of
from ..rules.loading import describe
from ..rules.mapping import Mapper, Watcher
from ..rules.rulebook import Rulebook
from ..writers.base import Serialiser
from .profile import OpenRecord, Stopwatch

_OAI = "{http://www.openarchives.org/OAI/2.0/}"

# Called in each worker, since a watcher may keep things between steps.
MakeWatcher = Callable[[Rulebook], Watcher]


class ChunkMapper:
    def __init__(
        self, rulebook: Rulebook, serialise: Serialiser, make_watcher: MakeWatcher | None = None
    ) -> None:
        self._rulebook = rulebook
        self._stopwatch = Stopwatch(rulebook, is_running=rulebook.settings["log.profile"])
        watcher = make_watcher(rulebook) if make_watcher else self._stopwatch.watcher
        self._mapper = Mapper(rulebook, watcher)
        self._serialise = self._stopwatch.timed("serialising", serialise)
        self._is_strict: bool = rulebook.settings["marc_source.strict"]

    def __call__(self, chunk: Chunk) -> MappedChunk:
        mapped = MappedChunk()
        open_record = self._stopwatch.timed_opening(record_opener(self._rulebook, chunk))
        # What a rule prints must not land among the documents.
        with (
            self._rulebook.active(),
            redirect_stdout(sys.stderr),
            self._mapper.time_limit.watching(),
        ):
            for index, raw in enumerate(chunk.records):
                repairs: list[Repair] = []
                try:
                    context = open_record(index, repairs)
                except Exception as error:  # even a parser's own fault costs only this record
                    number = guess_control_number(raw)
                    mapped.failures.append(Failure(index, "read", describe(error), None, number))
                    continue
                if not repairs or self._accept_repairs(context, index, repairs, mapped):
                    self._map(context, index, mapped)
        mapped.seconds = self._stopwatch.collect()
        return mapped

    def _accept_repairs(
        self, context: Context, index: int, repairs: list[Repair], mapped: MappedChunk
    ) -> bool:
        if self._is_strict:
            reason = "needs repair: " + "; ".join(map(str, repairs[:5]))
            mapped.failures.append(self._failure(context, index, "read", reason))
        else:
            number = context.source_record_id
            mapped.repairs += [(index, number, repair) for repair in repairs]
        return not self._is_strict

    def _map(self, context: Context, index: int, mapped: MappedChunk) -> None:
        stage, state = "rule", state_of(context)
        try:
            self._mapper.map(context)
            stage = "write"
            if state.ending and state.ending.outcome == "skipped":
                mapped.skipped[state.ending.reason] += 1
            else:
                document = None if state.ending else self._serialise(context)
                mapped.entries.append((index, document_id(context), document))
        except Exception as error:
            mapped.failures.append(self._failure(context, index, stage, describe(error)))
        if state.counters:
            mapped.counters.update(state.counters)

    def _failure(self, context: Context, index: int, stage: str, reason: str) -> Failure:
        with suppress(RecordError):  # pruning spares a failed record whose id is known
            self._mapper.find_id(context)
        return Failure(index, stage, reason, document_id(context), context.source_record_id)


def record_opener(rulebook: Rulebook, chunk: Chunk) -> OpenRecord:
    """Return a function that parses a chunk's record into a new context, and notes its repairs."""
    settings = rulebook.settings
    options = ParseOptions(
        settings["marc_source.encoding"] or chunk.encoding,
        settings["marc_source.normalization"] != "none",
        settings["oai_pmh.id_pattern"],
    )
    parse = FORMATS.get(chunk.format, FORMATS["binary"]).parse  # fragments are never parsed
    is_other_xml = chunk.format == OTHER_XML

    def open_record(index: int, repairs: list[Repair]) -> Context:
        raw = chunk.records[index]
        if not isinstance(raw, bytes):
            raise RecordError(raw.reason)
        record = parse(raw, options, repairs)
        is_withdrawn = type(record) is Withdrawn
        if is_withdrawn or type(record) is RecordView:
            record = LazyRecord(record.view if is_withdrawn else record)
        position, in_input = chunk.position + index, chunk.position_in_input + index
        context = Context(record, settings, position, in_input, chunk.input_name)
        if type(raw) is Harvested:
            context.oai_identifier = raw.identifier
        elif is_other_xml and record.tag == f"{_OAI}record":
            context.oai_identifier = record.findtext(f"{_OAI}header/{_OAI}identifier", "").strip()
        # With no rules there is no id to delete, and `convert` passes the stub record on.
        if is_withdrawn and rulebook.rules:
            context.delete("withdrawn by its feed")
        return context

    return open_record

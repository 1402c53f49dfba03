"""From a raw record, or a group of them, to the context that the rules get."""

from collections.abc import Callable
from functools import cache

from ..errors import RecordError
from ..formats.chunks import Chunk, Group, Harvested, ParseOptions, Unreadable, Withdrawn
from ..formats.json_wrappers import OLD_VERSION
from ..formats.table import FORMATS, OTHER_XML, Parse
from ..holdings.merging import merged
from ..marc.record import LazyRecord
from ..marc.repairs import Repair
from ..marc.view import RecordView
from ..rules.context import Context
from ..rules.rulebook import Rulebook

OpenRecord = Callable[[int, list[Repair]], Context]

_OAI = "{http://www.openarchives.org/OAI/2.0/}"


def record_opener(rulebook: Rulebook, chunk: Chunk) -> OpenRecord:
    """Return a function that parses a chunk's record into a new context, and notes its repairs."""
    settings = rulebook.settings
    normalising = settings["marc_source.normalization"] != "none"

    @cache
    def parser(kind: str, encoding: str | None) -> tuple[Parse, ParseOptions]:
        encoding = settings["marc_source.encoding"] or encoding
        options = ParseOptions(encoding, normalising, settings["oai_pmh.id_pattern"])
        return FORMATS.get(kind, FORMATS["binary"]).parse, options  # fragments are never parsed

    parse, options = parser(chunk.format, chunk.encoding)

    def open_record(index: int, repairs: list[Repair]) -> Context:
        raw = chunk.records[index]
        if isinstance(raw, bytes):
            record = parse(raw, options, repairs)
        elif isinstance(raw, Group):
            record = merged(_views(raw, parser, repairs), rulebook.layout)
            raw = raw.members[0].data  # the bib, which may have an OAI-PMH identifier
        else:
            raise RecordError(raw.reason if isinstance(raw, Unreadable) else f"it is {raw}")
        is_withdrawn = type(record) is Withdrawn
        if is_withdrawn or type(record) is RecordView:
            record = LazyRecord(record.view if is_withdrawn else record)
        name, in_input = chunk.place(index)
        position = in_input if chunk.places else chunk.position + index
        context = Context(record, settings, position, in_input, name)
        if type(raw) is Harvested:
            context.oai_identifier = raw.identifier
        elif chunk.format == OTHER_XML and record.tag == f"{_OAI}record":
            context.oai_identifier = record.findtext(f"{_OAI}header/{_OAI}identifier", "").strip()
        # With no rules there is no id to delete, and `convert` passes the stub record on.
        if is_withdrawn and rulebook.rules:
            context.delete("withdrawn by its feed")
        elif repairs and OLD_VERSION in repairs and rulebook.rules:
            repairs.clear()
            context.skip(OLD_VERSION.kind)
        return context

    return open_record


def _views(
    group: Group, parser: Callable[..., tuple[Parse, ParseOptions]], repairs: list[Repair]
) -> list[tuple[bool, RecordView]]:
    """Parse the members of a group. Return whether each is a host, and its view."""
    views: list[tuple[bool, RecordView]] = []
    for kind, encoding, data, is_host in group.members:
        parse, options = parser(kind, encoding)
        try:
            views.append((is_host, parse(data, options, repairs)))
        except RecordError as error:
            raise RecordError(f"in a record joined to it, {error}" if views else error) from None
    return views

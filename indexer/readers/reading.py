"""From a run's inputs to its chunks of raw records."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from functools import partial
from itertools import accumulate
from pathlib import Path
from typing import IO, Any

from ..errors import BibdexError, ConfigError
from ..marc.record import view_of
from ..marc.repairs import Repair
from ..marc.serialise import to_json
from ..setting_values import Settings
from . import rejects
from .chunks import Chunk, RawRecord, Unreadable
from .formats import FORMATS, OTHER_XML, REJECTS, declared_encoding, detect, looks_like
from .inputs import BLOCK_BYTES, READ_ERRORS, Blocks, Input, is_url, name_of, open_input, unwrap

CHUNK_BYTES = 800_000
_LEAST_WEIGHT = CHUNK_BYTES // 500  # so that a chunk has at most 500 records

# A format, the encoding that the file declares, and records that have both.
_Framed = tuple[str, str | None, Iterable[RawRecord]]
ReaderClass = Callable[[IO[bytes], Settings], Iterable[Any]]


class InputReader:
    """Frames inputs into chunks. One that fails gives a chunk with an error, and the rest go on."""

    def __init__(
        self, inputs: Sequence[Input], settings: Settings, reader: ReaderClass | str = "marc"
    ) -> None:
        self._inputs = inputs
        self._settings = settings
        self._reader = reader
        self._position = 1
        sizes = [each.stat().st_size if isinstance(each, Path) else 0 for each in inputs]
        self._total_bytes = sum(sizes) if all(isinstance(each, Path) for each in inputs) else 0
        self._bytes_before = accumulate(sizes, initial=0)

    def chunks(self) -> Iterator[Chunk]:
        for source, bytes_before in zip(self._inputs, self._bytes_before, strict=False):
            try:
                yield from self._read_input(source, bytes_before)
            except ConfigError:
                raise
            except (BibdexError, *READ_ERRORS) as error:
                yield Chunk(name_of(source), position=self._position, error=_cause(error))

    def _read_input(self, source: Any, bytes_before: int) -> Iterator[Chunk]:
        name = name_of(source)
        if is_url(source):
            yield from self._gather(name, lambda warnings: self._harvest(source, warnings))
        elif not isinstance(source, str | Path) and not hasattr(source, "read"):
            yield from self._gather(name, lambda _: _from_objects(lambda: source))
        else:
            with ExitStack() as stack:
                file = open_input(source, stack)
                for member, stream in stack.enter_context(closing(unwrap(name, file))):
                    for chunk in self._gather(member, partial(self._frame, stream)):
                        if self._total_bytes and file.seekable():
                            chunk.progress = (bytes_before + file.tell()) / self._total_bytes
                        yield chunk

    def _gather(
        self, name: str, frame: Callable[[list[Repair]], Iterator[_Framed]]
    ) -> Iterator[Chunk]:
        """Number the records of one file or feed, and group them."""
        warnings: list[Repair] = []
        first = self._position
        chunk, size = Chunk(name, position=first), 0
        try:
            for kind, encoding, records in frame(warnings):
                if (kind, encoding) != (chunk.format, chunk.encoding):
                    size = CHUNK_BYTES  # a chunk is of one format
                for record in records:
                    if size >= CHUNK_BYTES:
                        if chunk.records:
                            self._position += len(chunk.records)
                            yield chunk
                        at = self._position
                        chunk, size = Chunk(name, kind, [], encoding, at, at - first + 1), 0
                    chunk.records.append(record)
                    length = len(record if isinstance(record, bytes) else record.data)
                    size += length if length > _LEAST_WEIGHT else _LEAST_WEIGHT
        except ConfigError:
            raise
        except (BibdexError, *READ_ERRORS) as error:
            chunk.error = _cause(error)
        self._position += len(chunk.records)
        if self._position == first and not chunk.error and not is_url(name):
            warnings.append(Repair("empty input", "there are no records in it"))
        chunk.warnings = warnings
        yield chunk

    def _frame(self, stream: IO[bytes], warnings: list[Repair]) -> Iterator[_Framed]:
        settings, reader = self._settings, self._reader
        if not isinstance(reader, str):
            yield from _from_objects(lambda: reader(stream, settings))
            return
        blocks = Blocks(stream)
        kind = self._format_of(blocks, warnings)
        if kind == REJECTS:
            yield from ((kind, encoding, [raw]) for kind, encoding, raw in rejects.frame(blocks))
        elif kind == OTHER_XML:
            from . import other_xml

            yield (kind, None, other_xml.frame(blocks, settings, warnings))
        elif kind:
            yield (kind, declared_encoding(blocks.head), FORMATS[kind].frame(blocks))
        if blocks.fault:
            raise blocks.fault

    def _format_of(self, blocks: Blocks, warnings: list[Repair]) -> str | None:
        if blocks.head.strip() in (b"", b"[]") and len(blocks.head) < BLOCK_BYTES:
            return None
        found, named = detect(blocks.head), self._settings["marc_source.type"]
        if found != REJECTS and self._reader == "xml":
            return OTHER_XML
        if not (found or named):
            raise BibdexError(f"this is not MARC: it looks like {looks_like(blocks.head)}")
        if found in FORMATS and named not in (None, found):
            detail = f"marc_source.type says {named}, but it is {FORMATS[found].title}"
            warnings.append(Repair("wrong type", detail))
        return str(found or named)

    def _harvest(self, url: str, warnings: list[Repair]) -> Iterator[_Framed]:
        from . import oai_pmh, other_xml

        for page in oai_pmh.pages(url, self._settings):
            if self._reader == "xml":
                path = "/oai:OAI-PMH/oai:ListRecords/oai:record"
                records = other_xml.frame([page], self._settings, warnings, path)
                yield (OTHER_XML, None, records)
            else:
                yield ("xml", declared_encoding(page), FORMATS["xml"].frame([page]))


def _from_objects(records: Callable[[], Iterable[Any]]) -> Iterator[_Framed]:
    """Records that are objects already travel as JSON, which also keeps them if they fail."""
    try:
        for record in records():
            if record is None:  # how pymarc's reader reports a bad record
                yield "json", None, [Unreadable(b"", "the reader gave None in place of a record")]
            else:
                yield "json", None, [to_json(view_of(record))]
    except Exception as error:
        raise BibdexError(f"the reader stopped: {type(error).__name__}: {error}") from error


def _cause(error: Exception) -> str:
    if isinstance(error, BibdexError):
        return str(error)
    return f"it cannot be read to its end: {getattr(error, 'strerror', None) or error}"

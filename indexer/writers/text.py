"""Writing serialised documents to a file or stream."""

import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from ..errors import BibdexError
from ..outcomes.mapped import Failure, MappedChunk
from ..outcomes.summary import Summary
from ..safe_load.memory import Memory
from ..setting.values import Settings
from .base import Serialiser, Writer


class ClosedPipeError(BibdexError):
    """The output's reader has gone, as `head` does."""


class TextWriter(Writer):
    """Writes a header, each document's bytes, and a footer. A file has no way to hold a delete."""

    def __init__(
        self, settings: Settings, serialise: Serialiser, header: bytes = b"", footer: bytes = b""
    ) -> None:
        self.serialise = serialise
        self._path: str | None = None if settings["output_file"] == "-" else settings["output_file"]
        self._stream: IO[Any] = settings["output_stream"] or sys.stdout
        self._file: IO[bytes] | None = None
        self._header, self._footer = header, footer

    def open(self, memory: Memory) -> None:
        if self._path:
            with self._reporting_faults():
                self._stream = self._file = Path(self._path).open("wb")  # noqa: SIM115
        self._put(self._header)

    def write_now(self, mapped: MappedChunk) -> list[Failure]:
        self._put(b"".join([text for _, _, text in mapped.entries if text is not None]))
        return []

    def finish(self, summary: Summary, stop: BaseException | None) -> None:
        if stop is None:  # output that stopped early must not look whole
            self._put(self._footer)
            if self._file:
                with self._reporting_faults():  # a network disk may report a full quota only now
                    self._file.close()

    def close(self) -> None:
        if self._file:
            with suppress(OSError):  # each write was flushed, so this fault has been reported
                self._file.close()

    def _put(self, data: bytes) -> None:
        with self._reporting_faults():
            self._stream.flush()
            stream = getattr(self._stream, "buffer", self._stream)  # UTF-8, whatever the locale
            stream.write(data.decode() if isinstance(stream, io.TextIOBase) else data)
            stream.flush()

    @contextmanager
    def _reporting_faults(self) -> Iterator[None]:
        try:
            yield
        except BrokenPipeError:
            raise ClosedPipeError("the output was closed by its reader") from None
        except OSError as error:
            name = self._path or "the output"
            raise BibdexError(f"cannot write {name}: {error.strerror or error}") from None

"""Opening inputs: files, folders and standard input."""

import codecs
import io
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, suppress
from itertools import chain, pairwise
from os import PathLike
from pathlib import Path
from typing import IO, Any

import pymarc

from ..errors import BibdexError, did_you_mean
from ..formats.rejects import START
from ..formats.typed_text import wide_encoding
from ..setting.values import redact
from .archives import READ_ERRORS, is_clutter

STANDARD_INPUT = "-"
BLOCK_BYTES = 1 << 19

# A path, "-", an OAI-PMH URL, an open binary file, or records.
Input = str | PathLike[str] | IO[bytes] | Iterable[pymarc.Record]


def is_url(source: Input) -> bool:
    return isinstance(source, str) and source.startswith(("http://", "https://"))


def endpoint_of(name: str) -> str:
    """Return a feed's URL without its query. Saved pages have no endpoint, so theirs is empty."""
    return name.partition("?")[0] if is_url(name) else ""


def expand(inputs: Iterable[Input]) -> list[Input]:
    """Return the inputs with files as paths, and folders as their files. All must exist."""
    expanded: list[Input] = []
    for source in inputs:
        if not isinstance(source, str | PathLike) or source == STANDARD_INPUT or is_url(source):
            expanded.append(source)
        elif (path := Path(source)).is_dir():
            expanded += _files_in(path)
        elif path.exists():
            expanded.append(path)
        else:
            hint = did_you_mean(path.name, (each.name for each in path.parent.glob("*")))
            raise BibdexError(f"{redact(str(source))}: there is no such file.{hint}")
    return expanded


def _files_in(folder: Path) -> list[Path]:
    found: list[Path] = []
    try:
        for path in sorted(folder.iterdir()):
            if path.is_dir() and not is_clutter(path.name):
                found += _files_in(path)
            elif not (is_clutter(path.name) or _is_reject_file(path)):
                found.append(path)
    except OSError as error:
        raise BibdexError(f"{folder}: {error.strerror}") from None
    return found


def _is_reject_file(path: Path) -> bool:
    """One left beside a dump holds old versions, which must not overwrite the new."""
    if path.is_file():
        with suppress(OSError), path.open("rb") as file:
            return file.read(len(START)) == START
    return False


def out_of_turn(inputs: Sequence[Input]) -> tuple[Path, Path] | None:
    """Return the first two files that the order of names puts against that of their numbers."""
    for first, second in pairwise(inputs):
        if isinstance(first, Path) and isinstance(second, Path) and first < second:
            pieces = zip(*(re.split("([0-9]+)", str(p)) for p in (first, second)), strict=False)
            one, other = next((pair for pair in pieces if pair[0] != pair[1]), ("", ""))
            if one.isdecimal() and other.isdecimal() and int(one) > int(other):
                return first, second
    return None


def name_of(source: Input) -> str:
    """Return what messages call an input."""
    if source == STANDARD_INPUT:
        return "standard input"
    if isinstance(source, str | PathLike):
        return redact(str(source))
    return str(getattr(source, "name", "records" if not hasattr(source, "read") else "a stream"))


def open_input(source: Any, stack: ExitStack) -> IO[bytes]:
    """Return an input's bytes. A file that is opened here is closed with the stack."""
    if source == STANDARD_INPUT:
        return sys.stdin.buffer
    if isinstance(source, Path):
        return stack.enter_context(source.open("rb"))
    if isinstance(source, io.TextIOBase):
        raise BibdexError('open the file as binary, with mode "rb"')
    return source  # type: ignore[no-any-return]


class Blocks:
    """A stream's bytes, with UTF-16 made UTF-8. They end at a fault, which is then kept."""

    def __init__(self, stream: IO[bytes]) -> None:
        self.fault: Exception | None = None
        self._blocks = self._read(stream)
        self.head = next(self._blocks, b"")
        if codec := wide_encoding(self.head):
            wide = codecs.iterdecode(chain([self.head], self._blocks), codec, "replace")
            self._blocks = (text.encode() for text in wide)
            self.head = re.sub(rb"\A[^<]*<\?xml[^>]*>", b"", next(self._blocks, b""))  # untrue now
        self.head = self.head.removeprefix(codecs.BOM_UTF8)

    def __iter__(self) -> Iterator[bytes]:
        return chain([self.head], self._blocks)

    def _read(self, stream: Any) -> Iterator[bytes]:
        block = b""
        try:
            # Small reads, so that what came before a fault in compressed data is not lost.
            while data := stream.read1(BLOCK_BYTES):
                block += data
                if len(block) >= BLOCK_BYTES:
                    yield block
                    block = b""
        except READ_ERRORS as fault:
            self.fault = fault
        if block:
            yield block

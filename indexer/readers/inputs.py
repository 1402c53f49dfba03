"""Opening inputs: files, folders and standard input, plain or compressed."""

import bz2
import codecs
import gzip
import io
import re
import shutil
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Generator, Iterable, Iterator
from contextlib import ExitStack, suppress
from os import PathLike
from pathlib import Path
from typing import IO, Any

import pymarc

from ..errors import BibdexError, did_you_mean
from ..redaction import redact
from ..reject_format import START
from ..typed_files import wide_encoding

STANDARD_INPUT = "-"
BLOCK_BYTES = 1 << 19
MAX_WRAPPINGS = 4

# A path, "-", an OAI-PMH URL, an open binary file, or records.
Input = str | PathLike[str] | IO[bytes] | Iterable[pymarc.Record]

READ_ERRORS = (OSError, EOFError, zlib.error, zipfile.BadZipFile, NotImplementedError)


def is_url(source: Input) -> bool:
    return isinstance(source, str) and source.startswith(("http://", "https://"))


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
            if path.is_dir() and not _is_clutter(path.name):
                found += _files_in(path)
            elif not (_is_clutter(path.name) or _is_reject_file(path)):
                found.append(path)
    except OSError as error:
        raise BibdexError(f"{folder}: {error.strerror}") from None
    return found


def _is_clutter(name: str) -> bool:
    return bool(re.fullmatch(r"\.[^.].*|__MACOSX|Thumbs\.db", name))


def _is_reject_file(path: Path) -> bool:
    """One left beside a dump holds old versions, which must not overwrite the new."""
    if path.is_file():
        with suppress(OSError), path.open("rb") as file:
            return file.read(len(START)) == START
    return False


def name_of(source: Input) -> str:
    if source == STANDARD_INPUT:
        return "standard input"
    if isinstance(source, str | PathLike):
        return redact(str(source))
    return str(getattr(source, "name", "records" if not hasattr(source, "read") else "a stream"))


def open_input(source: Any, stack: ExitStack) -> IO[bytes]:
    if source == STANDARD_INPUT:
        return sys.stdin.buffer
    if isinstance(source, Path):
        return stack.enter_context(source.open("rb"))
    if isinstance(source, io.TextIOBase):
        raise BibdexError('open the file as binary, with mode "rb"')
    return source  # type: ignore[no-any-return]


def unwrap(
    name: str, stream: IO[bytes], depth: int = 0
) -> Generator[tuple[str, IO[bytes]], None, None]:
    """Yield the name and content of each file that a stream holds: itself, if it is plain."""
    whole: Any = stream
    magic = stream.peek(4)[:4] if isinstance(stream, io.BufferedReader) else b""
    if len(magic) < 4:
        magic = stream.read(4)
        whole = io.BufferedReader(_Rejoined(magic, stream))
    if not magic.startswith((b"\x1f\x8b", b"BZh", b"PK\x03\x04", b"PK\x05\x06")):
        yield name, whole
    elif depth == MAX_WRAPPINGS:
        raise BibdexError(f"archives are nested beyond the limit of {MAX_WRAPPINGS}")
    elif magic.startswith(b"PK"):
        yield from _unzip(name, stream if depth == 0 else None, whole, depth)
    else:
        decompress: Any = bz2.open if magic.startswith(b"BZh") else gzip.open
        with decompress(whole) as content:
            yield from unwrap(name, content, depth + 1)


def _unzip(
    name: str, file: IO[bytes] | None, whole: IO[bytes], depth: int
) -> Iterator[tuple[str, IO[bytes]]]:
    with ExitStack() as stack:
        if file is None or not file.seekable():  # a zip's table of contents is at its end
            file = stack.enter_context(tempfile.TemporaryFile())
            shutil.copyfileobj(whole, file)
        archive = stack.enter_context(zipfile.ZipFile(file))
        if "[Content_Types].xml" in archive.namelist():
            raise BibdexError("this is not MARC: it looks like an Excel or Word file")
        members = [
            member
            for member in archive.infolist()
            if not member.is_dir() and not any(map(_is_clutter, member.filename.split("/")))
        ]
        if not members:
            yield name, io.BytesIO()
        for member in members:
            if member.flag_bits & 1:
                raise BibdexError(f"{member.filename} is encrypted")
            with archive.open(member) as content:
                yield from unwrap(f"{name}/{member.filename}", content, depth + 1)


class _Rejoined(io.RawIOBase):
    """A stream with its first bytes put back, for a pipe cannot be wound back."""

    def __init__(self, head: bytes, rest: IO[bytes]) -> None:
        self._head = io.BytesIO(head)
        self._read = getattr(rest, "read1", rest.read)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._head.read(len(buffer)) or self._read(len(buffer))
        buffer[: len(data)] = data
        return len(data)


class Blocks:
    """A stream's bytes, with UTF-16 made UTF-8. They end at a fault, which is then kept."""

    def __init__(self, stream: IO[bytes]) -> None:
        self.fault: Exception | None = None
        self._blocks = self._read(stream)
        self.head = next(self._blocks, b"")
        if codec := wide_encoding(self.head):
            wide = codecs.iterdecode(_joined(self.head, self._blocks), codec, "replace")
            self._blocks = (text.encode() for text in wide)
            self.head = re.sub(rb"\A[^<]*<\?xml[^>]*>", b"", next(self._blocks, b""))  # untrue now
        self.head = self.head.removeprefix(codecs.BOM_UTF8)

    def __iter__(self) -> Iterator[bytes]:
        return _joined(self.head, self._blocks)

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


def _joined(head: bytes, rest: Iterator[bytes]) -> Iterator[bytes]:
    yield head
    yield from rest

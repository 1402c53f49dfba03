"""A reject file as input, so that a corrected config can be run on just the failed records."""

from collections.abc import Iterable, Iterator

import orjson

from ..errors import BibdexError
from ..reject_format import MARKER, START, VERSION, Reject
from .chunks import RawRecord, Unreadable
from .formats import FORMATS
from .splitting import MAX_RECORD_BYTES, cut_lines, split

# What is kept of a record that failed before parsing. It is not whole, so it is never indexed.
FRAGMENT = "fragment"


def frame(blocks: Iterable[bytes]) -> Iterator[tuple[str, str | None, RawRecord]]:
    """Yield each record's format, declared encoding and bytes."""
    lines = split(blocks, cut_lines, limit=2 * MAX_RECORD_BYTES)  # Base64 is longer
    _check_version(next(lines))
    for line in lines:
        if not isinstance(line, bytes):
            yield FRAGMENT, None, line
        elif line.strip() and not line.startswith(START):
            yield _read_line(line)


def _read_line(line: bytes) -> tuple[str, str | None, RawRecord]:
    try:
        reject = Reject.from_line(line)
    except ValueError:
        return FRAGMENT, None, Unreadable(line, "this line of the reject file is damaged")
    if not isinstance(reject.format, str) or reject.format not in FORMATS:
        return FRAGMENT, None, Unreadable(reject.data, reject.reason)
    return reject.format, reject.encoding, reject.data


def _check_version(header: RawRecord) -> None:
    try:
        version = orjson.loads(header)[MARKER] if isinstance(header, bytes) else None
    except ValueError:
        raise BibdexError("the reject file's first line is damaged") from None
    if version != VERSION:
        raise BibdexError(f"the reject file is of version {version}, which needs a later bibdex")

"""A reject file as input, so that a corrected config can be run on just the failed records."""

import re
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress

import orjson

from ...errors import BibdexError
from ...marc.repairs import Repair
from ..chunks import Group, Harvested, RawRecord, Unreadable
from ..groups import GROUP, unpack
from ..marcxml.framing import as_delete
from ..splitting import MAX_RECORD_BYTES, cut_lines, split
from ..table import FORMATS
from .layout import MARKER, START, VERSION, VERSION_WITH_GROUPS, Reject

# What is kept of a record that failed before parsing. It is not whole, so it is never indexed.
FRAGMENT = "fragment"

_TIME_IN_NAME = re.compile(r"bibdex-rejects-([0-9]{8}-[0-9]{6})[^/\\]*\Z")
_UNITS = (("day", 86400), ("hour", 3600), ("minute", 60))


def replay_warning(name: str, modified: float | None) -> Repair:
    """The time in the name comes first, as copying a file gives it a new one."""
    made = modified
    if stamp := _TIME_IN_NAME.search(name):
        with suppress(ValueError, OverflowError):
            made = time.mktime(time.strptime(stamp[1], "%Y%m%d-%H%M%S"))
    age = "its age is unknown" if made is None else _age(made)
    hazard = "it may put old versions over later updates, or bring back deleted records"
    return Repair("replayed rejects", f"{age}, and {hazard}")


def _age(made: float) -> str:
    seconds, when = time.time() - made, time.strftime("%Y-%m-%d %H:%M", time.localtime(made))
    if seconds < -60:
        return f"its age is unknown (it is dated {when}, which is still to come)"
    for unit, length in _UNITS:
        if (count := int(seconds // length)) > 0:
            return f"it is {count:,} {unit}{'s' * (count > 1)} old ({when})"
    return f"it is less than a minute old ({when})"


def frame(blocks: Iterable[bytes]) -> Iterator[tuple[str, str | None, RawRecord | Group]]:
    """Yield each record's format, declared encoding and bytes."""
    lines = split(blocks, cut_lines, limit=4 * MAX_RECORD_BYTES)  # Base64 is longer
    _check_version(next(lines))
    for line in lines:
        if not isinstance(line, bytes):
            yield FRAGMENT, None, line
        elif line.strip() and not line.startswith(START):
            yield _read_line(line)


def _read_line(line: bytes) -> tuple[str, str | None, RawRecord | Group]:
    try:
        reject = Reject.from_line(line)
    except ValueError:
        return FRAGMENT, None, Unreadable(line, "this line of the reject file is damaged")
    if reject.format == GROUP:
        with suppress(ValueError):
            return GROUP, None, unpack(reject.data)
    if not isinstance(reject.format, str) or reject.format not in FORMATS:
        return FRAGMENT, None, Unreadable(reject.data, reject.reason)
    data = as_delete(reject.data) if reject.format == "xml" else reject.data
    if isinstance(reject.oai_identifier, str) and not isinstance(data, Harvested):
        data = Harvested.of(data, reject.oai_identifier)
    return reject.format, reject.encoding, data


def _check_version(header: RawRecord) -> None:
    try:
        version = orjson.loads(header)[MARKER] if isinstance(header, bytes) else None
    except ValueError:
        raise BibdexError("the reject file's first line is damaged") from None
    if version not in (VERSION, VERSION_WITH_GROUPS):
        raise BibdexError(f"the reject file is of version {version}, which needs a later bibdex")

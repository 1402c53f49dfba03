"""Finding MARC-in-JSON inside other JSON, as an object or as a string.

FOLIO's source-record storage has it in `parsedRecord.content`. The `rawRecord` beside that is the
same record as it first arrived, and is never read.
"""

import re
from collections.abc import Iterator
from typing import Any

from ...errors import RecordError
from ...marc.repairs import Repair

PARSED, RAW = "parsedRecord", "rawRecord"

OLD_VERSION = Repair("old version", "FOLIO has a later version of this record")

STRING = r'"[^"\\\n]*(?:\\.[^"\\\n]*)*"'
SIGN = (
    r'"(?:leader\\?"\s*:|(?:parsed|raw)Record"\s*:'
    r'|fields\\?"\s*:(?:\s|\\[nrt])*\[(?:\s|\\[nrt])*\{(?:\s|\\[nrt])*\\?"[0-9]{3}\\?")'
)
SIGN_OF_RECORD = re.compile(SIGN.encode())
EMPTY_LIST = re.compile(rb'\{[^{\[]*"(?:sourceR|r)ecords"\s*:\s*\[\s*\]')

_RECORD_AS_TEXT = re.compile(r'\s*\{.*?"(?:leader"\s*:|fields"\s*:\s*\[)', re.DOTALL)
_DEEPEST = 32


def is_wrapped(head: bytes) -> bool:
    """Say whether a file's first record stands inside another object."""
    if not (sign := SIGN_OF_RECORD.search(head)):
        return bool(EMPTY_LIST.match(head.lstrip()))
    if b"Record" in sign[0] or b"\\" in sign[0]:
        return True
    before = re.sub(STRING.encode(), b"", head[: sign.start()])
    return before.count(b"{") - before.count(b"}") > 1 and bool(re.search(rb":[\s\[]*\{", before))


def is_record(value: Any) -> bool:
    if not isinstance(value, dict):
        return False
    fields = value.get("fields")
    if "leader" in value:
        return True
    first = fields[0] if isinstance(fields, list) and fields else None
    return isinstance(first, dict) and any(len(tag) == 3 for tag in first)


def records_in(value: Any, depth: int = 0, *, listed: bool = False) -> Iterator[tuple[Any, bool]]:
    """Yield each record, or FOLIO wrapper of one, and whether it stands within a list."""
    if isinstance(value, str):
        if _RECORD_AS_TEXT.match(value):
            yield value, listed
    elif is_record(value) or _is_folios(value):
        yield value, listed
    elif depth < _DEEPEST and isinstance(value, dict | list):
        for each in value.values() if isinstance(value, dict) else value:
            yield from records_in(each, depth + 1, listed=listed or isinstance(value, list))


def only_record(wrapper: Any, repairs: list[Repair]) -> Any:
    """Return the record in a wrapper; or the wrapper itself, to fail as what it is."""
    found = [record for record, _ in records_in(wrapper)]
    if len(found) > 1:
        raise RecordError(f"one JSON value holds {len(found)} records, among records that are bare")
    if not found or not _is_folios(stored := found[0]):
        return found[0] if found else wrapper
    if stored.get("state") == "OLD":
        repairs.append(OLD_VERSION)
    inner = [record for record, _ in records_in(stored.get(PARSED)) if not _is_folios(record)]
    if len(inner) != 1:
        name = stored.get("recordId") or stored.get("id")
        raise RecordError(f"the source record {name!r:.60} has no MARC-in-JSON in its {PARSED}")
    return inner[0]


def says_deleted(wrapper: Any) -> bool:
    """FOLIO may mark a record as deleted in its wrapper alone."""
    return any(
        _is_folios(stored) and (stored.get("deleted") is True or stored.get("state") == "DELETED")
        for stored, _ in records_in(wrapper)
    )


def says_suppressed(wrapper: Any) -> bool:
    infos = (each.get("additionalInfo") for each, _ in records_in(wrapper) if _is_folios(each))
    return any(isinstance(each, dict) and each.get("suppressDiscovery") is True for each in infos)


def _is_folios(value: Any) -> bool:
    return isinstance(value, dict) and (PARSED in value or RAW in value)

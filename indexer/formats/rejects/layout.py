"""The reject file: JSON Lines, a header and then each failed record with its original bytes."""

import base64
from dataclasses import asdict, dataclass
from typing import Any

import orjson

VERSION = 1
VERSION_WITH_GROUPS = 1.1  # only where they may occur, so that others stay fit for any release
MARKER = "bibdex_rejects"
START = b'{"%b"' % MARKER.encode()
HEADER = orjson.dumps({MARKER: VERSION}) + b"\n"
HEADER_WITH_GROUPS = orjson.dumps({MARKER: VERSION_WITH_GROUPS}) + b"\n"


@dataclass(frozen=True)
class Reject:
    """A failed record."""

    input: str
    position: int  # in that input, from 1
    id: str | None
    stage: str  # "read", "rule" or "write"
    reason: str
    format: str
    encoding: str | None  # as the run or the input named it
    data: bytes
    oai_identifier: str | None = None  # the rules may make the id from it

    def to_line(self) -> bytes:
        entry = asdict(self) | {"data": base64.b64encode(self.data).decode()}
        # A harvested record's bytes know their identifier. Other records' lines have no such key.
        if identifier := entry.pop("oai_identifier") or getattr(self.data, "identifier", None):
            entry["oai_identifier"] = identifier
        # A file's name or an error's message may hold bytes that are not text.
        clean = {key: _as_text(value) for key, value in entry.items()}
        return orjson.dumps(clean) + b"\n"

    @classmethod
    def from_line(cls, line: bytes) -> "Reject":
        """Raises `ValueError` if the line is not one that `to_line` wrote."""
        try:
            entry = orjson.loads(line)
            return cls(**entry | {"data": base64.b64decode(entry["data"], validate=True)})
        except (KeyError, TypeError) as error:
            raise ValueError(error) from None


def _as_text(value: Any) -> Any:
    return value.encode(errors="replace").decode() if isinstance(value, str) else value

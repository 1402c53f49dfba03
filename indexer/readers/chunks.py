"""What readers hand to a run: chunks of raw records, which workers then parse."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ..marc.repairs import Repair
from ..marc.view import RecordView


class Unreadable(NamedTuple):
    """A record that has failed before parsing, with as much of it as could be kept."""

    data: bytes
    reason: str


class Withdrawn(NamedTuple):
    """A feed's word that a record is deleted. The view holds a leader and an 001."""

    view: RecordView


RawRecord = bytes | Unreadable


class ParseOptions(NamedTuple):
    encoding: str | None = None
    normalising: bool = True
    oai_id_pattern: str = "([^:]*)$"


@dataclass
class Chunk:
    """Consecutive raw records of one input and format."""

    input_name: str
    format: str = ""
    records: list[RawRecord] = field(default_factory=list)
    encoding: str | None = None  # as the file declares it
    position: int = 1  # of the first record, in the whole run
    position_in_input: int = 1
    progress: float | None = None  # the share of all input read, where it is known
    warnings: list[Repair] = field(default_factory=list)  # about the input as a whole
    error: str | None = None  # why the input ends before it should

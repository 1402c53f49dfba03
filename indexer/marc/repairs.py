"""Mending a record's leader, tags, indicators and subfield codes, and saying what was mended."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from typing import NamedTuple

from .fields import DELIMITER, as_code, is_control

DEFAULT_LEADER = "00000nam a2200000   4500"
UNKNOWN_CODE = "?"
UNKNOWN_TAG = "???"

# Tab, line feed and carriage return are ordinary text in XML and JSON.
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f]")
_ORDINARY_BYTES = b"\t\n\r" + bytes(range(0x1E, 0x100))
_NO_INDICATORS = re.compile("\x1e(?![0-9a-z ][0-9a-z ]\x1f)")
_BAD_CODE = re.compile("\x1f[^!-~]")
_TAG = re.compile("[0-9A-Za-z]{3}|[A-Za-z][0-9A-Za-z]{3,11}")  # Alma has tags such as HOL852
_CONTROL_TAGS = frozenset(f"00{digit}" for digit in range(10))

_Note = Callable[[str, str], None]


class Repair(NamedTuple):
    """Something that was wrong with a record, and what was done about it."""

    kind: str  # a few fixed words, by which a summary groups repairs
    detail: str
    tag: str | None = None

    def __str__(self) -> str:
        return f"{self.kind}{f' in {self.tag}' if self.tag else ''}: {self.detail}"


def blank_controls(text: str) -> str:
    return text if text.isprintable() else _CONTROL.sub(" ", text)


def are_sound(tags: Sequence[str], fields: Sequence[str], joined: str) -> bool:
    """Say quickly that fields need no repair. False only means that they need a closer look.

    `joined` is the fields with a terminator before each.
    """
    controls = start_of_data = 0
    for tag in tags:
        if tag >= "010":
            break
        start_of_data += len(fields[controls]) + 1
        controls += 1
    return not (
        joined.encode().translate(None, _ORDINARY_BYTES)
        or 0 <= joined.find(DELIMITER) < start_of_data
        or _NO_INDICATORS.search(joined, start_of_data)
        or _BAD_CODE.search(joined)
        or joined[-1] == DELIMITER
        or not _CONTROL_TAGS.isdisjoint(tags[controls:])
    )


def mend_leader(leader: str, repairs: list[Repair]) -> str:
    """Return 24 printable ASCII characters."""
    if len(leader) == 24 and leader.isascii() and leader.isprintable() and "^" not in leader:
        return leader
    if not leader.strip():
        repairs.append(Repair("bad leader", "there is no leader; a book's is assumed"))
        return DEFAULT_LEADER
    if len(leader) != 24:
        detail = f"the leader has {len(leader)} characters; it is made 24"
    else:
        detail = f"the leader {leader!r} has characters that are made blank"
    repairs.append(Repair("bad leader", detail))
    return re.sub(r"[^ -~]|\^", " ", leader).ljust(24)[:24]


def mend_tag(tag: str, repairs: list[Repair]) -> str:
    """The field is kept whatever its tag."""
    if _TAG.fullmatch(tag):
        return tag
    digits = tag.strip()
    mended = digits.zfill(3) if re.fullmatch("[0-9]{1,3}", digits) else UNKNOWN_TAG
    repairs.append(Repair("bad tag", f"the tag {tag[:20]!r} is made {mended}", mended))
    return mended


def mend_field(tag: str, field: str, repairs: list[Repair]) -> str:
    """Return a field in the shape that `fields` describes, with all its text."""

    def note(kind: str, detail: str) -> None:
        repairs.append(Repair(kind, detail, tag))

    head, *coded = field.split(DELIMITER)
    if not is_control(tag, field):
        pieces = _mend_head(head, note) + [_mend_code(piece, note) for piece in coded]
        pieces = [piece for piece in pieces if piece]
    elif coded:
        note("subfield in a control field", "the delimiters and codes are dropped")
        pieces = [" ".join(filter(None, [head.strip(), *(piece[1:] for piece in coded)]))]
    else:
        pieces = [head]
    if control := _CONTROL.search("".join(pieces)):
        note("control character", f"U+{ord(control[0]):04X} is made a blank")
    return DELIMITER.join(map(blank_controls, pieces))


def _mend_head(head: str, note: _Note) -> list[str]:
    """Return the indicators, and a subfield for any text that stood before the first."""
    if re.fullmatch("[0-9a-z ]{2}", head):
        return [head]
    if len(head.strip()) > 2:
        indicators = head[:2] if re.fullmatch("[0-9 ]{2}", head[:2]) else ""
        note("text outside a subfield", f"{head[:30]!r} is put in $a")
        return [indicators or "  ", "a" + head[len(indicators) :]]
    indicators = re.sub("[^0-9a-z]", " ", head if len(head) <= 2 else head.strip()).ljust(2)
    note("bad indicators", f"{head!r} is made {indicators!r}")
    return [indicators]


def _mend_code(piece: str, note: _Note) -> str:
    if not piece:
        note("bad subfield code", "a delimiter with no code or text is dropped")
        return ""
    code = piece[0]
    if "!" <= code <= "~" or as_code(code) != code:
        return piece
    letter = unicodedata.normalize("NFD", code)[0]
    if letter.isascii() and letter.isalpha():
        note("bad subfield code", f"${code} is made ${letter}")
        return letter + piece[1:]
    note("bad subfield code", f"{code!r} is no code; the text is put in ${UNKNOWN_CODE}")
    return UNKNOWN_CODE + (piece if code.isalnum() else piece[1:])

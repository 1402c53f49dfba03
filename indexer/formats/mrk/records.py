"""MarcEdit's text form: a line for each field, such as `=245  10$aTitle`."""

import re
from collections.abc import Iterable, Iterator

from ...errors import RecordError
from ...marc.building import build_view
from ...marc.encodings import decode_text
from ...marc.fields import DELIMITER
from ...marc.repairs import Repair
from ...marc.view import RecordView
from ..chunks import ParseOptions, RawRecord
from ..field_parts import note_open_end, without_separators
from ..splitting import cut_after, split
from .mnemonics import decode_mnemonics

# A leader starts a record. So does a line after a blank one, unless it is plainly a later field.
_START = re.compile(
    rb"[\r\n](?=(?:\xef\xbb\xbf)?[ \t]*=(?:LDR|000))"
    rb"|(?:\n[ \t\r]*\n|\r[ \t]*\r)(?!=(?!00[01])[0-9]{3}  )(?= *\S[\s\S]{5})"
)
_LINE_END = re.compile("\r\n?|\n")
_BLANK_LINE = re.compile(r"\n[ \t\r]*\n")
_FIELD = re.compile(
    r"[ \t\ufeff]*=(\S{3}|[A-Za-z][A-Za-z0-9]{3,11}(?=  ))(?:[ \xa0]{1,2}|\t|$)(.*)", re.DOTALL
)


def frame(blocks: Iterable[bytes]) -> Iterator[RawRecord]:
    for piece in split(blocks, cut_after(_START)):
        if not isinstance(piece, bytes):
            yield piece
        elif piece.strip(b" \t\r\n\x1a"):
            yield piece.rstrip(b"\x1a")


def parse(raw: bytes, options: ParseOptions, repairs: list[Repair]) -> RecordView:
    text = without_separators(decode_text(raw, options.encoding, repairs), None, repairs)
    note_open_end(text, repairs)
    leader, tags, fields = "", [], []
    for tag, content in _read_lines(text, repairs):
        if tag in ("LDR", "000"):
            leader = content.replace("\\", " ")
            leader = leader[:24] if leader[24:].isspace() else leader
        else:
            tags.append(tag)
            fields.append(decode_mnemonics(tag, _read_field(tag, content), repairs))
    if not tags:
        raise RecordError("the record has no fields")
    if _BLANK_LINE.search(text.strip()):
        repairs.append(Repair("blank line", "the fields after it are taken to be this record's"))
    return build_view(leader, tags, fields, repairs, normalising=options.normalising)


def _read_lines(text: str, repairs: list[Repair]) -> list[tuple[str, str]]:
    lines: list[tuple[str, str]] = []
    for line in filter(str.strip, _LINE_END.split(text)):
        if field := _FIELD.fullmatch(line):
            lines.append((field[1], field[2]))
        elif lines:
            tag, content = lines.pop()
            lines.append((tag, f"{content.rstrip()} {line.strip()}"))
            repairs.append(Repair("wrapped line", "it is joined to the line before", tag))
        else:
            raise RecordError(f"a line of a .mrk file starts with = and a tag, not {line[:30]!r}")
    return lines


def _read_field(tag: str, content: str) -> str:
    if tag.startswith("00") or ("$" not in content and not tag.isdigit()):
        return content.replace("\\", " ")
    indicators, dollar, subfields = content.partition("$")
    return indicators.replace("\\", " ") + (dollar + subfields).replace("$", DELIMITER)

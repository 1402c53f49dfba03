"""Parsing one MARCXML or marcxchange record, whatever its namespace."""

import html
import re
from html.entities import html5

from lxml import etree

from ...errors import RecordError
from ...marc.building import build_view
from ...marc.encodings import decode_text
from ...marc.fields import DELIMITER
from ...marc.repairs import Repair
from ...marc.view import RecordView
from ..chunks import Harvested, ParseOptions, Withdrawn
from ..field_parts import control_field, indicator, subfield_code
from .framing import MARC_ELEMENT, as_delete
from .oai_headers import DELETED_HEADER, withdrawal
from .plain import read_plain
from .tree import local_name, parse_record

_CDATA = r"(<!\[CDATA\[.*?\]\]>)"
_AMPERSAND = re.compile(rf"{_CDATA}|&(#[0-9]{{1,8}};|#x[0-9A-Fa-f]{{1,6}};|\w{{1,32}};)?", re.S)
_BARE_BRACKET = re.compile(
    rf"{_CDATA}|<(?!!--|/?(?:[\w.-]+:)?(?:record|leader|controlfield|datafield|subfield)\b)", re.S
)
_ILLEGAL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_ESCAPE_STAND_IN = "\U0010fffd"  # XML cannot carry ESC, which leftover MARC-8 needs


def parse(raw: bytes, options: ParseOptions, repairs: list[Repair]) -> RecordView | Withdrawn:
    text = decode_text(raw, options.encoding, repairs)
    if b"deleted" in raw and DELETED_HEADER.search(raw):
        header = as_delete(raw)
        if isinstance(header, Harvested) and header.is_withdrawn:
            return withdrawal(header.identifier, options.oai_id_pattern)
    if not MARC_ELEMENT.search(raw):
        raise RecordError("the record element holds no MARC fields")
    plain = None if repairs else read_plain(raw, text)
    leader, tags, fields = plain or _read_fields(_parse_xml(text, repairs), repairs)
    if not tags:
        raise RecordError("the record has no fields")
    if repairs:
        fields = [field.replace(_ESCAPE_STAND_IN, "\x1b") for field in fields]
    return build_view(leader, tags, fields, repairs, normalising=options.normalising)


def _parse_xml(text: str, repairs: list[Repair]) -> etree._Element:
    try:
        return parse_record(text, text[: text.find(">") + 1])
    except etree.XMLSyntaxError as error:
        cause = re.sub(r", line \d+, column \d+.*", "", str(error)).strip()
    mended = _mend_characters(text, repairs)
    try:
        return parse_record(mended, mended)
    except etree.XMLSyntaxError:
        escaped = _BARE_BRACKET.sub(lambda match: match[1] or "&lt;", mended)
    try:
        record = parse_record(escaped, escaped)
    except etree.XMLSyntaxError:
        record = None
    if record is None or _has_loose_text(record):
        raise RecordError(f"the XML is not well formed: {cause}")
    repairs.append(Repair("bad XML", "a bare < is taken as text"))
    return record


def _has_loose_text(record: etree._Element) -> bool:
    """Text between elements means that a damaged tag was escaped, and its field lost."""
    texts = [record.text, *(element.tail for element in record.iter())]
    texts += (field.text for field in record.iter("{*}datafield"))
    return any(text and not text.isspace() for text in texts)


def _mend_characters(text: str, repairs: list[Repair]) -> str:
    faults: dict[str, None] = {}

    def reference(match: re.Match[str]) -> str:
        name = match[2]
        if match[1] or name in ("amp;", "lt;", "gt;", "quot;", "apos;"):
            return match[0]
        if name and name[0] == "#":
            point = int(name[2:-1], 16) if name[1] == "x" else int(name[1:-1])
            is_character = point <= 0x10FFFF and not 0xD800 <= point <= 0xDFFF
            if is_character:
                return chr(point) if _ILLEGAL.match(chr(point)) else match[0]
        if name in html5:
            faults[f"the HTML entity &{name} is decoded"] = None
            return html.escape(html5[name])
        faults[f"&{name} is not expanded" if name else "a bare & is taken as text"] = None
        return "&amp;" + (name or "")

    def illegal(match: re.Match[str]) -> str:
        faults[f"XML cannot hold U+{ord(match[0]):04X}"] = None
        return _ESCAPE_STAND_IN if match[0] == "\x1b" else " "

    mended = _ILLEGAL.sub(illegal, _AMPERSAND.sub(reference, text))
    if faults:
        repairs.append(Repair("bad XML", "; ".join(list(faults)[:5])))
    return mended


def _read_fields(record: etree._Element, repairs: list[Repair]) -> tuple[str, list[str], list[str]]:
    leaders: dict[str, str] = {}  # Aleph gives a leader, and then the same as a control field
    tags: list[str] = []
    fields: list[str] = []
    for element in record:
        name, tag = local_name(element.tag), element.get("tag", "")
        if name == "datafield":
            field = _read_data_field(element, tag, repairs)
        elif name == "leader" or tag == "LDR":
            is_after_data = any(each.isdigit() and each >= "010" for each in tags)
            if leaders.get(name) or (is_after_data and any(leaders.values())):
                raise RecordError("it has two leaders, so two records have run together")
            leaders[name] = _text(element).replace("\xa0", " ")
            continue
        elif name == "controlfield":
            field = control_field(tag, _text(element), repairs)
        else:
            repairs.append(Repair("bad XML", f"the element <{name}> is not MARC, and is dropped"))
            continue
        tags.append(tag)
        fields.append(field)
    given = [leaders.pop("leader", ""), *leaders.values()]
    return next(filter(str.strip, given), ""), tags, fields


def _read_data_field(element: etree._Element, tag: str, repairs: list[Repair]) -> str:
    first, second = element.get("ind1", ""), element.get("ind2", "")
    if len(first) != 1 or len(second) != 1:
        first, second = indicator(tag, first, repairs), indicator(tag, second, repairs)
    pieces = [first + second]
    if (loose := element.text) and not loose.isspace():
        repairs.append(Repair("text outside a subfield", "it is put in $a", tag))
        pieces.append("a" + loose.strip())
    for subfield in element:
        code = subfield.get("code", "")
        if len(code) != 1 or code == " ":
            code = subfield_code(tag, code, repairs)
        pieces.append(code + (_text(subfield) if len(subfield) else subfield.text or ""))
        if (loose := subfield.tail) and not loose.isspace():
            repairs.append(Repair("text outside a subfield", "it joins the one before", tag))
            pieces[-1] += " " + loose.strip()
    return DELIMITER.join(pieces)


def _text(element: etree._Element) -> str:
    """Return all the text, for markup such as <i> is sometimes left inside a subfield."""
    return "".join(map(str, element.itertext())) if len(element) else element.text or ""

"""A record written out as ISO 2709, MARCXML, MARC-in-JSON or MarcEdit text, always in Unicode."""

import re
from functools import cache
from typing import Any

import orjson

from .fields import FIELD_END, is_control, subfields
from .view import RecordView

MARCXML_NAMESPACE = "http://www.loc.gov/MARC21/slim"
MAX_FIELD_BYTES = 9_999
MAX_RECORD_BYTES = 99_999

_ESCAPED_CODE = re.compile("\x1f(&[a-z]+;|.)")
_MNEMONICS = str.maketrans(
    {"$": "{dollar}", "\\": "{bsol}", "{": "{lcub}", "}": "{rcub}", "\n": "{0A}", "\r": "{0D}"}
)


class OversizeError(ValueError):
    """A record or field is too long for ISO 2709's numbers."""


def to_binary(view: RecordView, *, allow_oversized: bool = False) -> bytes:
    """Return ISO 2709. With `allow_oversized`, numbers that do not fit are written as zeros."""

    def number(value: int, most: int, what: str) -> str:
        if value > most and not allow_oversized:
            raise OversizeError(f"{what} takes {value:,} bytes, and ISO 2709 holds {most:,}")
        return str(value if value <= most else 0).zfill(len(str(most)))

    fields = [f"{field}{FIELD_END}".encode() for field in view.fields]
    base = 24 + 12 * len(fields) + 1
    length = number(base + sum(map(len, fields)) + 1, MAX_RECORD_BYTES, "the record")
    directory, offset = [], 0
    for tag, field in zip(view.tags, fields, strict=True):
        if len(tag) != 3 or not tag.isascii():
            raise OversizeError(f"the tag {tag!r} does not fit a directory entry")
        size = number(len(field), MAX_FIELD_BYTES, f"field {tag}")
        directory.append(tag + size + number(offset, MAX_RECORD_BYTES, "the record"))
        offset += len(field)
    address = number(base, MAX_RECORD_BYTES, "the directory")
    leader = f"{length}{view.leader[5:9]}a22{address}{view.leader[17:20]}4500"
    head = f"{leader}{''.join(directory)}{FIELD_END}".encode("ascii", "replace")
    return b"".join([head, *fields, b"\x1d"])


def to_xml(view: RecordView, *, leader: str | None = None) -> str:
    """Return one namespaced `record` element, with no declaration or indentation."""
    # The whole record is escaped and marked up at once, which is several times faster.
    pieces = _ESCAPED_CODE.split(_escape(FIELD_END.join(view.fields)))
    pieces[1::2] = map(_between_subfields, pieces[1::2])
    marked_up = "".join(pieces).split(FIELD_END)
    xml = [f'<record xmlns="{MARCXML_NAMESPACE}"><leader>{_escape(leader or view.leader)}</leader>']
    for tag, field, text in zip(view.tags, view.fields, marked_up, strict=False):
        if text[2:13] == "</subfield>":  # which the first delimiter was given, like the rest
            xml += (_datafield(tag + field[:2]), text[13:], "</subfield></datafield>")
        elif is_control(tag, field):
            xml.append(f'<controlfield tag="{_attribute(tag)}">{text}</controlfield>')
        else:  # it has no subfields, or indicators that had to be escaped
            _, has_subfields, body = text.partition("</subfield>")
            xml += (_datafield(tag + field[:2]), body, has_subfields, "</datafield>")
    xml.append("</record>")
    return "".join(xml)


def _escape(text: str) -> str:
    text = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return text.replace("\r", "&#13;").replace("\ufffe", "\ufffd").replace("\uffff", "\ufffd")


@cache
def _attribute(text: str) -> str:
    return _escape(text).replace('"', "&quot;")


@cache
def _between_subfields(escaped_code: str) -> str:
    code = escaped_code.replace('"', "&quot;")
    return f'</subfield><subfield code="{code}">'


@cache
def _datafield(head: str) -> str:
    tag, first, second = map(_attribute, (head[:-2], head[-2], head[-1]))
    return f'<datafield tag="{tag}" ind1="{first}" ind2="{second}">'


def to_json(view: RecordView) -> bytes:
    """Return compact MARC-in-JSON."""

    def content(tag: str, field: str) -> Any:
        if is_control(tag, field):
            return field
        coded = [{code: value} for code, value in subfields(field)]
        return {"ind1": field[0], "ind2": field[1], "subfields": coded}

    fields = [{tag: content(tag, field)} for tag, field in zip(view.tags, view.fields, strict=True)]
    return orjson.dumps({"leader": view.leader, "fields": fields})


def to_mrk(view: RecordView) -> str:
    """Return MarcEdit's text form, a line for each field."""
    lines = [f"=LDR  {view.leader}"]
    for tag, field in zip(view.tags, view.fields, strict=True):
        if is_control(tag, field):
            text = field.translate(_MNEMONICS).replace(" ", "\\")
        else:
            coded = (f"${code}{value.translate(_MNEMONICS)}" for code, value in subfields(field))
            text = field[:2].replace(" ", "\\") + "".join(coded)
        lines.append(f"={tag}  {text}")
    return "\n".join(lines) + "\n"

"""Storing the whole record."""

import base64
import re
from typing import Any

from pymarc import Record

from bibdex import Context, RecordError, Step, macro
from bibdex.kit import RecordView, Spec, check_choice, field_finder, public_view

_NOT_IN_LEADER = re.compile(r"[^\w |^]", re.ASCII)  # which MARCXML's schema refuses
_BASE64_LINE = re.compile(".{1,60}")


@macro
def serialized_marc(
    format: str,
    *,
    binary_escape: bool = True,
    allow_oversized: bool = False,
    without: Spec | None = None,
) -> Step:
    """Add the record as one text: "xml" (namespaced MARCXML), "json" or "binary".

    Binary is Base64, unless `binary_escape` is False. A record too long for it fails, unless
    `allow_oversized`, which writes zeros for the numbers that do not fit. `without` is a
    spec of fields and subfields to leave out, from their linked 880s too. Once the config
    has a layout of holdings, hidden items and the subfields that it does not name are left out.

    >>> values("=001  27", serialized_marc(format="json"))
    ['{"leader":"00000nam a2200000   4500","fields":[{"001":"27"}]}']
    >>> gift = "=541  0#$aA donor\\n=952  ##$xMend"
    >>> values(gift, serialized_marc("json", without="541|0*|:952x"))
    ['{"leader":"00000nam a2200000   4500","fields":[]}']
    """
    check_choice("format", format, ("xml", "json", "binary"))

    def as_binary(view: RecordView) -> list[str]:
        try:
            data = view.as_binary(allow_oversized=allow_oversized)
        except ValueError as error:
            raise RecordError(f'{error}; store "xml", or set allow_oversized') from None
        if not binary_escape:
            return [data.decode()]
        return ["\n".join([*_BASE64_LINE.findall(base64.b64encode(data).decode()), ""])]

    serialise = {"xml": _as_xml, "json": _as_json, "binary": as_binary}[format]
    field_finder(without or ())  # so that a mistake in the spec is found now

    def step(record: Record, values: list[Any], context: Context) -> None:
        values += serialise(public_view(record, context, without=without))

    return step


def _as_xml(view: RecordView) -> list[str]:
    leader = _NOT_IN_LEADER.sub("Z", view.leader)
    if leader[6] == " ":  # the type of record, which the schema does not let be blank
        leader = f"{leader[:6]}Z{leader[7:]}"
    return [RecordView(leader, view.tags, view.fields).as_xml()]


def _as_json(view: RecordView) -> list[str]:
    return [view.as_json().decode()]

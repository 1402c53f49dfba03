"""Joined records as one run of bytes, so that they are kept, and come back, together."""

import base64

import orjson

from .chunks import Group, Harvested, Member, Slot, Unreadable
from .table import FORMATS

GROUP = "group"  # their format in a reject file


def pack(group: Group) -> bytes:
    """Return a group as JSON, with each member's bytes in Base64."""
    return orjson.dumps(
        [
            {
                "format": each.format,
                "encoding": each.encoding,
                "is_host": each.is_host,
                "data": base64.b64encode(each.data).decode(),
            }
            | ({"oai_identifier": each.data.identifier} if type(each.data) is Harvested else {})
            for each in group.members
        ]
    )


def unpack(data: bytes) -> Group:
    """Return the group. Raises `ValueError` for what `pack` did not write."""
    members = []
    try:
        for each in orjson.loads(data):
            raw = base64.b64decode(each["data"], validate=True)
            if identifier := each.get("oai_identifier"):
                raw = Harvested.of(raw, identifier)
            members.append(Member(each["format"], each["encoding"], raw, each["is_host"]))
    except (KeyError, TypeError) as error:
        raise ValueError(error) from None
    if not members or not all(isinstance(m.format, str) and m.format in FORMATS for m in members):
        raise ValueError("it is not a group of records")
    return Group(members)


def bytes_of(raw: Slot) -> bytes:
    """Return all the bytes that there are of whatever stands in a chunk."""
    if isinstance(raw, Group):
        return pack(raw)
    if isinstance(raw, Unreadable):
        return raw.data
    return raw if isinstance(raw, bytes) else b""

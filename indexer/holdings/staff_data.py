"""What an export holds for staff alone."""

import re
from collections.abc import Collection

from ..marc.fields import linked_tag
from ..marc.view import RecordView
from .model import JOINED_MARK

# Symphony starts a note with its audience.
_STAFF_NOTE = re.compile(r"\x1f.\s*\.(?:STAFF|CIRCNOTE)\.[^\x1f]*", re.IGNORECASE)
_NOT_OF_A_STATEMENT = re.compile("\x1f[^0-9a-wz][^\x1f]*")
# The notes and links of a holdings record that are meant for patrons. Others have prices and such.
_PUBLIC_IN_HOLDINGS = frozenset(("506", "538", "562", "563", "842", "843", "844", "845", "856"))


def without_staff_notes(field: str) -> str:
    return _STAFF_NOTE.sub("", field)


def without_any_staff_notes(view: RecordView) -> dict[int, str | None]:
    """Return what is left of each field that has one, by its place."""
    if not _STAFF_NOTE.search("".join(view.fields)):
        return {}
    cut = enumerate(map(without_staff_notes, view.fields))
    return {n: text if text[2:] else None for n, text in cut if text != view.fields[n]}


def public_statement(field: str) -> str:
    return _NOT_OF_A_STATEMENT.sub("", field)


def unnamed_places(view: RecordView, covered: Collection[str]) -> list[int]:
    """Return where the system's own fields stand that no layout covers.

    They are those with letters in their tags, the 880s of covered fields, and most of what came
    with a holdings record, which is everything after the first 852 that a join has marked.
    """
    tags, fields, places = view.tags, view.fields, []
    if not "".join(tags).isdigit():
        places += [n for n, tag in enumerate(tags) if not tag.isdigit()]
    if "880" in tags:
        places += [n for n in view.places(("880",)) if linked_tag(fields[n]) in covered]
    if "852" in tags:
        start = next((n for n in view.places(("852",)) if JOINED_MARK in fields[n]), len(tags))
        places += [n for n in range(start, len(tags)) if tags[n] not in _PUBLIC_IN_HOLDINGS]
    return places

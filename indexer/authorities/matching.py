"""Finding the authorities of a heading in a bibliographic record: by id, or else by text."""

from collections.abc import Callable
from typing import NamedTuple

from ..marc.fields import subfield_values
from .headings import (
    NAMES,
    Authority,
    Heading,
    heading_key,
    id_key,
    link_key,
    see_from_key,
    vocabulary_of,
)

BY_ID, BY_TEXT, BY_LEADING_PART = "id", "text", "leading part"

Find = Callable[[bytes], list[Authority]]


class Match(NamedTuple):
    """An authority that a heading has found, and how."""

    authority: Authority
    how: str
    link: str = ""  # the subfield that has the id


class Lookup(NamedTuple):
    """All that one heading has found."""

    matches: list[Match]
    keys: list[bytes]  # all that were looked up, so that a sync knows which authorities matter


def look_up(find: Find, tag: str, field: str, link_code: str) -> Lookup:
    """Find a field's authorities. `link_code` is any subfield with the system's own link."""
    heading = heading_in(tag, field)
    levels = heading.levels()
    matches: list[Match] = []
    keys: list[bytes] = []
    linked = []
    for code in f"0{link_code}":
        for text in subfield_values(field, code) if f"\x1f{code}" in field else ():
            keys.append(key := id_key(text) if code == "0" else link_key(text))
            for authority in find(key):
                if _may_stand_for(authority, tag, heading):
                    linked.append(authority.depth)
                    link = f"${code} {text}"
                    matches.append(Match(_with_heading(authority, levels), BY_ID, link))
    # An id may stand for a leading part only, so the other levels are still looked up by text.
    vocabulary, kinds, how = vocabulary_of(tag, field), _kinds(heading, field), BY_TEXT
    for depth in range(len(levels), 0, -1):
        for kind in kinds if levels[0] and depth not in linked else ():
            keys.append(key := heading_key(vocabulary, kind, levels[depth - 1]))
            for authority in find(key):
                matches.append(Match(authority, how))
        how = BY_LEADING_PART
    return Lookup(matches, keys)


def heading_in(tag: str, field: str) -> Heading:
    """Return a field's heading. Except in a subject, a name ends where a title starts."""
    heading = Heading.of(tag, field)
    if tag[0] == "6" or len(heading.parts) == 1:
        return heading
    return Heading(heading.kind, heading.parts[:1], False)


def unauthorised(find: Find, tag: str, field: str) -> tuple[str, list[Authority]] | None:
    """Return the heading, or its leading part, if it is only a see-from form, and of what."""
    heading, vocabulary = heading_in(tag, field), vocabulary_of(tag, field)
    kinds = _kinds(heading, field)
    for depth, level in reversed([*enumerate(heading.levels(), 1)]):
        if not level or any(find(heading_key(vocabulary, kind, level)) for kind in kinds):
            break
        if found := [e for kind in kinds for e in find(see_from_key(vocabulary, kind, level))]:
            return heading.text(depth), found
    return None


def _kinds(heading: Heading, field: str) -> tuple[str, ...]:
    """Return the kinds that may match. A government is entered as a body, but is a place."""
    if heading.kind == "body" and field[:1] == "1" and "\x1fb" not in field:
        return "body", "place"
    return (heading.kind,) if heading.kind else ()


def _may_stand_for(authority: Authority, tag: str, heading: Heading) -> bool:
    """Say whether a link fits: a work needs a field with a title, and an author a name."""
    if authority.is_work:
        return heading.is_work or heading.kind in ("title", "")
    is_author = tag[0] != "6" and heading.kind in NAMES
    return not is_author or (authority.kind in NAMES and authority.depth == 1)


def _with_heading(authority: Authority, levels: list[str]) -> Authority:
    """Add the authority's heading to its forms, if it has changed since the link was made."""
    if authority.filed in levels:
        return authority
    return authority._replace(forms=[authority.heading, *authority.forms])

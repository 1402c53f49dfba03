"""Which fields belong to a holding, so that they can be hidden with it."""

import re
from collections.abc import Collection

from ..marc.fields import JOINED_MARK, subfield_values
from ..marc.view import RecordView
from .layout import STATEMENT_TAGS, Layout
from .patterns import PATTERN_TAGS

# MARC's own fields for what a holding has, which belong to the 852 above them.
_UNDER_A_HOLDING = frozenset((*PATTERN_TAGS, *STATEMENT_TAGS, "876", "877", "878"))
_WITH_SEQUENCE = re.compile(r"([0-9]+)(?:\.[0-9]+)?(?:\\[aux])?")


def fields_of(
    owners: Collection[int], view: RecordView, layout: Layout, joined: Collection[int]
) -> set[int]:
    """Return the places of the fields that belong to the holdings or portfolios at these places.

    A field belongs to the holdings record that it came in, or else to the holding whose id it
    gives. A statement that gives no id belongs to the holding above it.
    """
    holdings, by_id = _owners(view, layout)
    above, owned = min(holdings, default=-1), set()
    for place, (tag, field) in enumerate(zip(view.tags, view.fields, strict=True)):
        if place in holdings:
            above = place
            continue
        is_item = bool(layout.items and layout.items.matches(tag, field, view))
        if place in joined:
            owner = above
        elif named := [by_id[key] for key in _ids(tag, field, is_item, layout) if key in by_id]:
            owner = named[0]
        elif not is_item and (tag in _UNDER_A_HOLDING or layout.statement_kind(tag, field, view)):
            owner = above
        else:
            continue
        if owner in owners:
            owned.add(place)
    return owned


def _owners(view: RecordView, layout: Layout) -> tuple[set[int], dict[str, int]]:
    """Return the places of the holdings; and, by id, those of holdings and portfolios."""
    holdings, by_id = set(), {}
    for place in view.places(layout.tags):
        tag, field = view.tags[place], view.fields[place]
        if tag == "852" and JOINED_MARK in field:
            holdings.add(place)
        elif layout.holdings and layout.holdings.matches(tag, field, view):
            holdings.add(place)
            by_id[layout.holdings.read(field).get("id", "")] = place
        elif layout.portfolios and layout.portfolios.matches(tag, field, view):
            by_id.setdefault(layout.portfolios.read(field).get("id", ""), place)
    by_id.pop("", None)
    return holdings, by_id


def _ids(tag: str, field: str, is_item: bool, layout: Layout) -> list[str]:
    """Return the ids by which a field may name its holding."""
    copies = layout.items if is_item else layout.portfolios
    if is_item and copies and (named := copies.read(field).get("holding")):
        return [named]
    if copies and tag in copies.tags and tag != "856" and "8" in copies.named:
        return []  # its $8 is an id of its own
    # In a heading, $0 is the number of an authority record.
    is_heading = tag[0] in "167" or "800" <= tag <= "830"
    links = [
        each.strip() for each in subfield_values(field, "8" if is_heading or is_item else "80")
    ]
    return [*links, *(found[1] for found in map(_WITH_SEQUENCE.fullmatch, links) if found)]

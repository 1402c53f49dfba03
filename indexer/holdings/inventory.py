"""One record's holdings, items and portfolios, read by a layout."""

import re
from collections.abc import Collection, Mapping
from functools import cached_property

from ..marc.fields import DELIMITER, JOINED_MARK, subfield_values
from ..marc.omissions import Omissions
from ..marc.view import RecordView
from .layout import STATEMENT_TAGS, FieldLayout, Layout
from .merging import joined_places
from .model import Holding, Item, Portfolio
from .shelf_keys import ItemOrder
from .staff_data import (
    describes_the_title,
    history_of_copies,
    public_statement,
    unnamed_places,
    without_staff_notes,
)
from .statements import PATTERN_TAGS, StatementField, links_of, plain_link, statements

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
    above = min(holdings, default=-1)
    owned = set()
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


# For a joined 852 that the library's layout does not cover.
_STANDARD = FieldLayout("852", library="b", location="c", call_number="khijlm", notes="z", url="u")
_SHORT_NUMBER = re.compile("[0-9]{1,2}")


class Inventory:
    """What a layout finds in a record. `first_view` is the record before any rule changed it.

    `periods` gives the names of months and seasons by their numbers, and `months` the reverse.
    `hidden` are the places of fields that are already known not to be public.
    """

    def __init__(
        self,
        view: RecordView,
        first_view: RecordView,
        layout: Layout,
        periods: Mapping[str, str],
        months: Mapping[str, str],
        hidden: Collection[int] = (),
    ) -> None:
        self.view = view
        self.holdings: list[Holding] = []
        self.items: list[Item] = []
        self.hidden_items: list[Item] = []
        self.portfolios: list[Portfolio] = []
        if not layout.tags:
            return
        self._layout = layout
        self._periods = periods
        self._months = months
        self._first_view = first_view
        self._all: list[Holding] = []  # the hidden ones too
        self._hidden: set[int] = set()  # their places in that list
        self._links: dict[str, int] = {}  # their places, by id
        self._shown: dict[int, FieldLayout | None] = {}  # the fields that patrons may see
        # What is hidden, and what `keep_private` names.
        self.left_out = Omissions(view, dict.fromkeys(hidden))
        self.left_out.drop_matches(layout.private)
        if view.fields is not first_view.fields and layout.holdings and layout.holdings.hidden:
            self._hide_as_at_first()
        self._read()

    def drop_staff_data(self, omissions: Omissions) -> None:
        """Leave out what is hidden, and whatever of the system's fields no layout names."""
        view, changes = self.view, omissions.changes
        unnamed = set(unnamed_places(view, self._layout.tags, self._joined))
        for place, text in self.left_out.changes.items():
            if text is None:
                changes[place] = None
        for place in self._places:
            field = omissions.text(place)
            if field and place in self._shown:
                layout = self._shown[place]
                field = layout.public(field) if layout else public_statement(field)
                changes[place] = field if DELIMITER in field else None
                unnamed.discard(place)
            elif not describes_the_title(view.tags[place]):
                changes[place] = None
        changes.update(dict.fromkeys(unnamed))
        for place in history_of_copies(view, self._links):
            omissions.drop_field(place)

    @cached_property
    def _joined(self) -> Collection[int]:
        return joined_places(self.view, self._first_view)

    @cached_property
    def _places(self) -> list[int]:
        covered = self._layout.tags
        return [place for place, tag in enumerate(self.view.tags) if tag in covered]

    def _read(self) -> None:
        """Read the holdings first, as a field may name one that stands after it."""
        view, layout = self.view, self._layout
        others: dict[int, int] = {}
        for place in self._places:
            tag, field = view.tags[place], view.fields[place]
            if layout.holdings and layout.holdings.matches(tag, field, view):
                self._add_holding(place, layout.holdings)
            elif tag == "852" and JOINED_MARK in field:
                self._add_holding(place, _STANDARD)
            else:
                others[place] = len(self._all) - 1
        if self._hidden:
            self._hide_fields_of({*self._places} - {*self._shown} - {*others})
        self._read_others(others)

    def _read_others(self, others: dict[int, int]) -> None:
        """Read the fields at these places, each given with the number of the holding before it."""
        view, layout = self.view, self._layout
        order: list[tuple[int, Item]] = []
        stated: list[tuple[int, int]] = []
        hidden_portfolios = set()
        for place, before in others.items():
            tag, field = view.tags[place], view.fields[place]
            if layout.items and layout.items.matches(tag, field, view):
                order += self._add_item(place, layout.items, before)
            elif layout.portfolios and layout.portfolios.matches(tag, field, view):
                if self._is_shown(place, layout.portfolios):
                    self.portfolios.append(Portfolio(**layout.portfolios.read(field)))
                else:
                    hidden_portfolios.add(place)
            elif tag in PATTERN_TAGS or layout.statement_kind(tag, field, view):
                stated.append((place, before))
        if hidden_portfolios:
            self._hide_fields_of(hidden_portfolios)
        if stated:
            self._add_statements(stated)
        if len(order) > 1:
            key = ItemOrder(self._months).key
            order.sort(key=lambda entry: (entry[0], key(entry[1])))
        self.items = [item for _, item in order]

    def _hide_fields_of(self, owners: set[int]) -> None:
        for place in fields_of(owners, self.view, self._layout, self._joined):
            if place in self._joined:  # with all its record, and the next may have its numbers
                self.left_out.changes[place] = None
            else:
                self.left_out.drop_field(place)

    def _hide_as_at_first(self) -> None:
        """Hide what was hidden before any rule ran, as sorting parts fields from their holding."""
        first, layout = self._first_view, self._layout
        hidden = Inventory(first, first, layout, self._periods, self._months).left_out
        kept = {field for place, field in enumerate(first.fields) if hidden.text(place)}
        gone = {*first.fields} - kept
        if gone.issubset(self.view.fields):  # or else a rule may have made the holding public
            places = [place for place, field in enumerate(self.view.fields) if field in gone]
            self.left_out.changes.update(dict.fromkeys(places))

    def _public_text(self, place: int) -> str:
        return without_staff_notes(self.left_out.text(place) or "")

    def _is_shown(self, place: int, layout: FieldLayout) -> bool:
        field = self.view.fields[place]
        if self.left_out.text(place) is None or any(t(field, self.view) for t in layout.hidden):
            self.left_out.drop_field(place)
            return False
        self._shown[place] = layout
        return True

    def _add_holding(self, place: int, layout: FieldLayout) -> None:
        field = self.view.fields[place]
        holding = Holding(**layout.read(field))
        if JOINED_MARK in field:  # whose $8 is a sequence number
            holding.id = field.partition(JOINED_MARK)[2].partition(DELIMITER)[0] or None
        elif holding.id:
            self._links[holding.id] = len(self._all)
        if self._is_shown(place, layout):
            self.holdings.append(holding)
        else:
            self._hidden.add(len(self._all))
        self._all.append(holding)

    def _add_statements(self, entries: list[tuple[int, int]]) -> None:
        owned: dict[int, list[StatementField]] = {}
        for place, before in entries:
            tag, field = self.view.tags[place], self._public_text(place)
            links = links_of(field)
            owners = (self._links[each] for each in links if each in self._links)
            if field and (owner := next(owners, max(before, 0))) not in self._hidden:
                self._shown[place] = None
                # An id as short as 1 is the link number of the captions too.
                own = [e for e in links if e not in self._links]
                links = [*map(plain_link, own or filter(_SHORT_NUMBER.fullmatch, links))]
                kind = self._layout.statement_kind(tag, self.view.fields[place], self.view)
                owned.setdefault(owner, []).append(StatementField(tag, field, links, kind))
        if not self._all:
            return
        for owner, fields in owned.items():
            for kind, text in statements(fields, self._periods):
                getattr(self._all[owner], kind).append(text)

    def _add_item(self, place: int, layout: FieldLayout, before: int) -> list[tuple[int, Item]]:
        field = self.view.fields[place]
        item = Item(**layout.read(field))
        owner = self._owner_of(item, before)
        if owner >= 0:
            holding = self._all[owner]
            item.holding = item.holding or holding.id
            item.library = item.library or holding.library
            item.location = item.location or holding.location
            if not item.call_number:
                item.call_number, item.scheme = holding.call_number, item.scheme or holding.scheme
                item.shelf_number = holding.shelf_number
        if not item.call_number:
            item.call_number = item.shelf_number = self._bib_call_number
        is_hidden = owner in self._hidden or any(
            hides(item, field, self.view) for hides in self._layout.hides_item
        )
        if is_hidden or not self._is_shown(place, layout):
            self.left_out.drop_field(place)
            self.hidden_items.append(item)
            return []
        return [(owner if owner >= 0 else len(self._all), item)]

    def _owner_of(self, item: Item, before: int) -> int:
        """Return the number of an item's holding: by its link, its location, or else `before`."""
        if item.holding:
            return self._links.get(item.holding, -1)
        if not item.library and (before >= 0 or not item.location):
            return before
        return self._by_place.get((item.library, item.location), -1)

    @cached_property
    def _by_place(self) -> dict[tuple[str | None, str | None], int]:
        return {(each.library, each.location): n for n, each in reversed([*enumerate(self._all)])}

    @cached_property
    def _bib_call_number(self) -> str | None:
        view = self.view
        for part in self._layout.bib_call_numbers:
            for place in view.places(part.tags):
                field = self._public_text(place)
                # In an 050 or 082, a second $a is another number.
                first = (
                    re.sub("(?s)(\x1fa.*?)\x1fa.*", r"\1", field) if len(part.codes) > 1 else field
                )
                if text := " ".join(" ".join(part.read(view.tags[place], first)).split()):
                    return text
        return None

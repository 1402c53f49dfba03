"""One record's holdings, items and portfolios, read by a layout."""

import re
from collections.abc import Mapping
from functools import cached_property

from ..marc.fields import DELIMITER, subfield_values
from ..marc.view import RecordView
from .layout import FieldLayout, Layout
from .model import JOINED_MARK, Holding, Item, Portfolio
from .patterns import PATTERN_TAGS, Coded, statements
from .staff_data import public_statement, unnamed_places, without_staff_notes

# For a joined 852 that the library's layout does not cover.
_STANDARD = FieldLayout("852", library="b", location="c", call_number="khijlm", notes="z", url="u")
_RUN = re.compile(r"([0-9]{1,18})|([^\W\d_]+)")
_VOLUME = re.compile(r"\bv(?:ol(?:ume)?s?)?\.? *(?=[0-9])")


class Inventory:
    def __init__(self, view: RecordView, layout: Layout, periods: Mapping[str, str]) -> None:
        self.view = view
        self.holdings: list[Holding] = []
        self.items: list[Item] = []
        self.hidden_items: list[Item] = []
        self.portfolios: list[Portfolio] = []
        self._layout, self._periods = layout, periods
        self._all: list[Holding] = []  # the hidden ones too
        self._hidden: set[int] = set()  # their places in that list
        self._links: dict[str, int] = {}  # their places, by id
        self._shown: dict[int, FieldLayout | None] = {}  # the fields that patrons may see
        if layout.tags:
            self._read()

    def public_fields(self, changes: Mapping[int, str | None]) -> dict[int, str | None]:
        """Add to these changes what patrons may see of the system's fields. None is nothing."""
        fields = {**changes, **dict.fromkeys(unnamed_places(self.view, self._layout.tags))}
        for place in self._places:
            field = changes.get(place, self.view.fields[place]) if place in self._shown else None
            if field:
                layout = self._shown[place]
                field = layout.public(field) if layout else public_statement(field)
            fields[place] = field if field and DELIMITER in field else None
        return fields

    @cached_property
    def _places(self) -> list[int]:
        covered = self._layout.tags
        return [place for place, tag in enumerate(self.view.tags) if tag in covered]

    def _read(self) -> None:
        """Holdings come first, as a field may name one that stands after it."""
        view, layout, others = self.view, self._layout, []
        for place in self._places:
            tag, field = view.tags[place], view.fields[place]
            if layout.holdings and layout.holdings.matches(tag, field, view):
                self._add_holding(place, layout.holdings)
            elif tag == "852" and JOINED_MARK in field:
                self._add_holding(place, _STANDARD)
            else:
                others.append((place, tag, field, len(self._all) - 1))
        order: list[tuple[int, Item]] = []
        stated: list[tuple[int, int]] = []
        for place, tag, field, before in others:
            if layout.items and layout.items.matches(tag, field, view):
                order += self._add_item(place, layout.items, before)
            elif layout.portfolios and layout.portfolios.matches(tag, field, view):
                if self._is_shown(place, layout.portfolios):
                    self.portfolios.append(Portfolio(**layout.portfolios.read(field)))
            elif tag in PATTERN_TAGS or layout.statement_kind(tag, field, view):
                stated.append((place, before))
        if stated:
            self._add_statements(stated)
        self.items = [item for _, item in (sorted(order, key=_shelf_order) if order[1:] else order)]

    def _is_shown(self, place: int, layout: FieldLayout) -> bool:
        is_shown = not any(hides(self.view.fields[place], self.view) for hides in layout.hidden)
        if is_shown:
            self._shown[place] = layout
        return is_shown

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
        owned: dict[int, list[Coded]] = {}
        for place, before in entries:
            tag, field = self.view.tags[place], without_staff_notes(self.view.fields[place])
            links = [each.strip() for each in subfield_values(field, "80")]
            owners = (self._links[each] for each in links if each in self._links)
            if (owner := next(owners, max(before, 0))) not in self._hidden:
                self._shown[place] = None
                link = next((each for each in links if each not in self._links), "")
                kind = self._layout.statement_kind(tag, self.view.fields[place], self.view)
                owned.setdefault(owner, []).append(Coded(tag, field, link, kind))
        for owner, fields in owned.items() if self._all else ():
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
        item.call_number = item.call_number or self._bib_call_number
        is_hidden = owner in self._hidden or any(
            hides(item, field, self.view) for hides in self._layout.hides_item
        )
        if is_hidden or not self._is_shown(place, layout):
            self.hidden_items.append(item)
            return []
        return [(owner if owner >= 0 else len(self._all), item)]

    def _owner_of(self, item: Item, before: int) -> int:
        """By its link, or else by its place; one that has neither goes with the holding before."""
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
                field = view.fields[place]
                # In an 050 or 082, a second $a is another number.
                first = (
                    re.sub("(?s)(\x1fa.*?)\x1fa.*", r"\1", field) if len(part.codes) > 1 else field
                )
                if text := " ".join(" ".join(part.read(view.tags[place], first)).split()):
                    return text
        return None


def _shelf_order(entry: tuple[int, Item]) -> tuple[object, ...]:
    owner, item = entry
    return owner, _by_number(item.call_number), _by_number(item.volume), _by_number(item.copy)


def _by_number(text: str | None) -> list[tuple[str, int]]:
    """So that v.2 comes before v.10, however `volume` is spelt."""
    runs = _RUN.findall(_VOLUME.sub("", (text or "").lower()))
    return [(word, int(number or 0)) for number, word in runs]

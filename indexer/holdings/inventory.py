"""One record's holdings, items and portfolios, read by a layout."""

import re
from collections.abc import Mapping
from functools import cached_property

from ..marc.fields import DELIMITER, subfield, subfield_values
from ..marc.view import RecordView
from .layout import JOINED_MARK, FieldLayout, Layout, without_staff_notes
from .model import Holding, Item, Portfolio
from .patterns import PAIRS, statement

# For a joined 852 that the library's layout does not cover.
_STANDARD = FieldLayout("852", library="b", location="c", call_number="khijlm", notes="z", url="u")
_CAPTION_TAGS = {captions for captions, _ in PAIRS.values()}
_JOINED = f"{DELIMITER}0{JOINED_MARK}"
_NONPUBLIC = re.compile("\x1fx[^\x1f]*")
_RUN = re.compile(r"([0-9]{1,18})|([^\W\d_]+)")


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

    def public_fields(self) -> dict[int, str | None]:
        """Return what patrons may see of each field that the layout covers. None is nothing."""
        fields: dict[int, str | None] = {}
        for place in self._places:
            field, layout = self.view.fields[place], self._shown.get(place)
            public = layout.public(field) if layout else _NONPUBLIC.sub("", field)
            fields[place] = public if place in self._shown and DELIMITER in public else None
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
            elif tag == "852" and _JOINED in field:
                self._add_holding(place, _STANDARD)
            else:
                others.append((place, tag, field, len(self._all) - 1))
        order: list[tuple[int, Item]] = []
        captions: dict[object, str] = {}
        for place, tag, field, before in others:
            if layout.items and layout.items.matches(tag, field, view):
                order += self._add_item(place, layout.items, before)
            elif layout.portfolios and layout.portfolios.matches(tag, field, view):
                if self._is_shown(place, layout.portfolios):
                    self.portfolios.append(Portfolio(**layout.portfolios.read(field)))
            elif tag in layout.statement_tags or tag in PAIRS or tag in _CAPTION_TAGS:
                self._add_statement(place, before, captions)
        self.items = [item for _, item in (sorted(order, key=_shelf_order) if order[1:] else order)]

    def _is_shown(self, place: int, layout: FieldLayout) -> bool:
        is_shown = not any(hides(self.view.fields[place], self.view) for hides in layout.hidden)
        if is_shown:
            self._shown[place] = layout
        return is_shown

    def _add_holding(self, place: int, layout: FieldLayout) -> None:
        field = self.view.fields[place]
        holding = Holding(**layout.read(field))
        if _JOINED in field:  # whose $8 is a sequence number
            holding.id = field.partition(_JOINED)[2].partition(DELIMITER)[0] or None
        elif holding.id:
            self._links[holding.id] = len(self._all)
        if self._is_shown(place, layout):
            self.holdings.append(holding)
        else:
            self._hidden.add(len(self._all))
        self._all.append(holding)

    def _add_statement(self, place: int, before: int, captions: dict[object, str]) -> None:
        tag, field = self.view.tags[place], without_staff_notes(self.view.fields[place])
        links = [each.strip() for each in subfield_values(field, "80")]
        owner = next((self._links[each] for each in links if each in self._links), max(before, 0))
        if owner in self._hidden:
            return
        self._shown[place] = None
        pattern = next((each for each in links if each not in self._links), "").partition(".")[0]
        if tag in _CAPTION_TAGS:
            captions[owner, tag, pattern] = field
            return
        if tag in PAIRS:
            caption_tag, kind = PAIRS[tag]
            text = statement(captions.get((owner, caption_tag, pattern), ""), field, self._periods)
        else:
            kind, text = self._layout.statement_tags[tag], subfield(field, "a") or ""
        note = " ".join(subfield_values(field, "z")).strip()
        text = " ".join((f"{text} ({note})" if text.strip() and note else text + note).split())
        if text and self._all:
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
    """So that v.2 comes before v.10."""
    return [(word, int(number or 0)) for number, word in _RUN.findall((text or "").lower())]

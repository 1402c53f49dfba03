"""The light view of a record, which every reader makes and every built-in macro reads."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from itertools import compress
from typing import TYPE_CHECKING, Any, TypeVar

from .memo import Memo

if TYPE_CHECKING:
    from .selectors import Selector, SpecTable
    from .specs import Part

Found = TypeVar("Found")
Finds = list[Any]  # in each selector's slot, a sequence of what it found


class TagRange(Memo[str, bool]):
    """Says of each tag whether it lies in an inclusive range."""

    def __init__(self, first: str, last: str) -> None:
        super().__init__(lambda tag: first <= tag <= last)


class RecordView:
    """A leader, and parallel sequences of tags and fields (see `fields`). It never changes."""

    __slots__ = ("_walks", "fields", "leader", "tags")

    def __init__(self, leader: str, tags: Sequence[str], fields: Sequence[str]) -> None:
        self.leader = leader
        self.tags = tags
        self.fields = fields
        self._walks: dict[SpecTable, Finds] = {}

    def first(self, tag: str) -> str | None:
        """Return the first field with this tag."""
        tags = self.tags
        return self.fields[tags.index(tag)] if tag in tags else None

    def places(self, wanted: Collection[str]) -> list[int]:
        """Return where the fields with any of these tags stand."""
        tags = self.tags
        if len(wanted) == 1:
            (tag,) = wanted
            count = tags.count(tag)
            if count < 2:
                return [tags.index(tag)] if count else []
        return [place for place, tag in enumerate(tags) if tag in wanted]

    def within(self, tags: TagRange) -> list[str]:
        """Return the fields whose tags lie in a range."""
        return list(compress(self.fields, map(tags.__getitem__, self.tags)))

    def select(self, selector: Selector[Found]) -> Sequence[Found]:
        """Return what a selector finds. One walk serves all the selectors of its table."""
        found = self._walks.get(selector.table) or self.walk(selector.table)
        return found[selector.slot]  # type: ignore[no-any-return]

    def matches(self, selector: Selector[Any]) -> list[tuple[int, Part]]:
        """Return the place of each field that a selector matches, and the part that it matches."""
        return list(selector.matches(self))

    def walk(self, table: SpecTable) -> Finds:
        """Return the finds of each selector in the table."""
        found = self._walks.get(table)
        if found is None:
            found = self._walks[table] = table.walk(self)
        return found

    @property
    def control_number(self) -> str | None:
        """The first 001."""
        return RecordView.first(self, "001")

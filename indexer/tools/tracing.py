"""A view that notes which fields are read from it."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from ..marc.record import LazyRecord
from ..marc.selectors import Found, Selector
from ..marc.specs import Part
from ..marc.view import RecordView, TagRange


class TracedView(RecordView):
    def __init__(self, leader: str, tags: Sequence[str], fields: Sequence[str]) -> None:
        super().__init__(leader, tags, fields)
        self.tags_asked: set[str] = set()
        self.ranges_asked: list[TagRange] = []
        self.selectors_asked: list[Selector[Any]] = []

    def first(self, tag: str) -> str | None:
        self.tags_asked.add(tag)
        return super().first(tag)

    def places(self, wanted: Collection[str]) -> list[int]:
        self.tags_asked.update(wanted)
        return super().places(wanted)

    def within(self, tags: TagRange) -> list[str]:
        self.ranges_asked.append(tags)
        return super().within(tags)

    def select(self, selector: Selector[Found]) -> Sequence[Found]:
        self.selectors_asked.append(selector)
        return super().select(selector)

    def matches(self, selector: Selector[Any]) -> list[tuple[int, Part]]:
        self.selectors_asked.append(selector)
        return super().matches(selector)

    def places_read(self) -> list[int]:
        plain = RecordView(self.leader, self.tags, self.fields)
        matched = {place for each in self.selectors_asked for place, _ in each.matches(plain)}
        return [
            place
            for place, tag in enumerate(self.tags)
            if place in matched
            or tag in self.tags_asked
            or any(tags[tag] for tags in self.ranges_asked)
        ]


@contextmanager
def tracing(record: Any) -> Iterator[TracedView]:
    """Trace what is read within the block. Other XML has no fields to trace."""
    if type(record) is not LazyRecord:
        yield TracedView("", (), ())
        return
    view = record.view
    traced = record.view = TracedView(view.leader, view.tags, view.fields)
    traced._walks = view._walks
    try:
        yield traced
    finally:
        record.view = view

"""A view that notes which fields are read from it."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from ..marc.record import LazyRecord
from ..marc.selectors import Selector
from ..marc.view import RecordView


class TracedView(RecordView):
    def __init__(self, leader: str, tags: Sequence[str], fields: Sequence[str]) -> None:
        super().__init__(leader, tags, fields)
        self.tags_asked: set[str] = set()
        self.ranges_asked: list[tuple[str, str]] = []
        self.selectors_asked: list[Selector[Any]] = []

    def first(self, tag: str) -> str | None:
        self.tags_asked.add(tag)
        return super().first(tag)

    def places(self, wanted: Collection[str]) -> list[int]:
        self.tags_asked.update(wanted)
        return super().places(wanted)

    def within(self, from_tag: str, to_tag: str) -> list[str]:
        self.ranges_asked.append((from_tag, to_tag))
        return super().within(from_tag, to_tag)

    def places_read(self) -> list[int]:
        plain = RecordView(self.leader, self.tags, self.fields)
        matched = {place for each in self.selectors_asked for place, _ in each.matches(plain)}
        return [
            place
            for place, tag in enumerate(self.tags)
            if place in matched
            or tag in self.tags_asked
            or any(first <= tag <= last for first, last in self.ranges_asked)
        ]


@contextmanager
def tracing(record: Any) -> Iterator[TracedView]:
    """Trace what is read within the block. Other XML has no fields to trace."""
    if type(record) is not LazyRecord:
        yield TracedView("", (), ())
        return
    view = record.view
    traced = record.view = TracedView(view.leader, view.tags, view.fields)
    record.selectors_asked = traced.selectors_asked
    try:
        yield traced
    finally:
        record.view, record.selectors_asked = view, None

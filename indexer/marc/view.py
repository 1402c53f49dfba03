"""The light view of a record, which every reader makes and every built-in macro reads."""

from collections.abc import Callable, Collection, Sequence
from functools import cache
from itertools import compress

from . import serialise
from .bounded_cache import BoundedCache


class RecordView:
    """A leader, and parallel sequences of tags and fields. Each field is text. It never changes."""

    __slots__ = ("fields", "leader", "tags")

    def __init__(self, leader: str, tags: Sequence[str], fields: Sequence[str]) -> None:
        self.leader = leader
        self.tags = tags
        self.fields = fields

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

    def within(self, from_tag: str, to_tag: str) -> list[str]:
        """Return the fields whose tags lie in an inclusive range."""
        return list(compress(self.fields, map(_range_test(from_tag, to_tag), self.tags)))

    def as_xml(self) -> str:
        """Return one namespaced MARCXML `record`, with no declaration or indentation."""
        return serialise.to_xml(self.leader, self.tags, self.fields)

    def as_json(self) -> bytes:
        """Return compact MARC-in-JSON."""
        return serialise.to_json(self.leader, self.tags, self.fields)

    def as_binary(self, *, allow_oversized: bool = False) -> bytes:
        """Return ISO 2709. A number that does not fit raises `ValueError`, or is made zeros."""
        return serialise.to_binary(self.leader, self.tags, self.fields, allow_oversized)


@cache
def _range_test(from_tag: str, to_tag: str) -> Callable[[str], bool]:
    return BoundedCache[str, bool](lambda tag: from_tag <= tag <= to_tag).__getitem__

"""When Solr took its documents, by their `_version_`: milliseconds, then twenty bits."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from .replies import RefusedError
from .search import Select, facets_of, held, ids_by_facet

_MEASURES = {"first": "min(_version_)", "last": "max(_version_)", "total": "sum(_version_)"}


class Census(NamedTuple):
    """A few figures, one of which changes with any write, delete or restored backup."""

    documents: int
    earliest: int
    latest: int
    total: float

    def agrees_with(self, other: "Census") -> bool:
        # A sum of doubles depends a little on their order, which a merge of segments changes.
        rounding = 4 * math.sqrt(self.documents) * math.ulp(self.total)
        return self[:3] == other[:3] and abs(self.total - other.total) <= rounding


def take_census(select: Select, *queries: str) -> Census | None:
    """Return None where the documents have no versions, or `/select` no facets."""
    with suppress(RefusedError):
        found = facets_of(select, queries, _MEASURES)
        if found and (found.get("first") or not found["count"]):
            first, last = (_moment(found.get(name)) for name in ("first", "last"))
            return Census(found["count"], first, last, found.get("total", 0.0))
    return None


def taken_after(moment: int) -> str:
    return f"_version_:[{moment + 1 << 20} TO *]"


def moments(select: Select, key: str, query: str) -> Iterator[tuple[str, int]]:
    """Yield each id with the time at which Solr took its document, or 0 if that is not known."""
    if take_census(select, query):  # a facet reads no stored document, and so is faster
        for each in ids_by_facet(select, key, [query], {"last": _MEASURES["last"]}):
            yield str(each["val"]), _moment(each.get("last"))
    else:
        yield from ((each.id, _moment(each.version)) for each in held(select, key, query))


def _moment(version: float | None) -> int:
    return int(version or 0) >> 20

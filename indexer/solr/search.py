"""Counting and listing documents, whatever a site has told its `/select` to add or hide.

A request can override a handler's defaults, but not what it appends, such as a filter that hides
suppressed records. A JSON facet with a domain of its own sees past both.
"""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any, NamedTuple
from urllib.parse import quote

import orjson

from .replies import RefusedError, Reply, SolrError

Select = Callable[[dict[str, Any]], Reply]

_PLAIN = {"q": "*:*", "defType": "lucene", "start": 0, "timeAllowed": -1}
_PLAIN |= dict.fromkeys(("facet", "group", "hl", "spellcheck", "shards.tolerant"), "false")
_PAGE = 5000
_QUERY_BYTES = 2000  # a query stands twice in a request, of which Jetty takes 8 kB
_ROUNDING = 1024  # Solr finds a maximum as a double, which drops a version's last bits


class Held(NamedTuple):
    """A document in the index."""

    id: str
    version: int | None


def count(select: Select, query: str) -> int:
    reply = _search(select, [query])
    found = _unhidden(reply).get("count", _shown(reply).get("numFound"))
    if found is None:
        raise SolrError("the site's /select gives no count: it must not force grouping")
    return int(found)


def highest_version(select: Select) -> int | None:
    """Return a `_version_` that no searchable document's is above, if they have any."""
    highest = facets_of(select, [], {"highest": "max(_version_)"}).get("highest")
    return int(highest) + _ROUNDING if highest else None


def held(select: Select, key: str, *queries: str) -> Iterator[Held]:
    """Yield all the documents that match every query."""
    paging = {"fl": f"{key},_version_", "rows": _PAGE, "sort": f"{key} asc", "cursorMark": "*"}
    trial = _search(select, queries)
    matching = _unhidden(trial).get("count")
    if matching is not None and matching != _shown(trial).get("numFound"):
        yield from _held_by_facet(select, key, queries)
        return
    while True:
        page = _whole(select(_PLAIN | {"fq": queries or "*:*"} | paging))
        documents = _shown(page).get("docs", [{}])
        if "nextCursorMark" not in page or not all(key in each for each in documents):
            yield from _held_by_facet(select, key, queries)
            return
        yield from (Held(str(each[key]), each.get("_version_")) for each in documents)
        if paging["cursorMark"] == page["nextCursorMark"]:
            return
        paging["cursorMark"] = page["nextCursorMark"]


def escaped(text: str) -> str:
    """Return text that stays text between a query's quotes."""
    return re.sub(r"(\W)", r"\\\1", text)


def id_queries(key: str, ids: Sequence[str]) -> Iterator[str]:
    """Yield queries that together match these ids, each short enough for one request."""
    terms = (f'"{escaped(each)}"' for each in ids)
    longest = max((len(quote(escaped(each))) for each in ids), default=0) + 10
    while some := list(islice(terms, max(_QUERY_BYTES // longest, 1))):
        yield f"{key}:({' OR '.join(some)})"


def facets_of(select: Select, queries: Sequence[str], facets: dict[str, Any]) -> Reply:
    """Return the facets and the count. It is empty where the handler has no facet component."""
    return _unhidden(_search(select, queries, facets))


def ids_by_facet(
    select: Select, key: str, queries: Sequence[str], measures: dict[str, str]
) -> Iterator[Reply]:
    """Yield a bucket for each id. This costs Solr more memory than a cursor."""
    ids = {"type": "terms", "field": key, "limit": 10 * _PAGE, "sort": "index asc"}
    after: list[str] = []
    while True:
        if not (found := facets_of(select, [*queries, *after], {"ids": ids | {"facet": measures}})):
            raise SolrError("the site's /select lists no ids, by cursor or by facet")
        if not found["count"]:
            return
        yield from (page := found["ids"]["buckets"])
        after = [f'{key}:{{"{escaped(str(page[-1]["val"]))}" TO *]']


def _held_by_facet(select: Select, key: str, queries: Sequence[str]) -> Iterator[Held]:
    return (Held(str(each["val"]), None) for each in ids_by_facet(select, key, queries, {}))


def _search(select: Select, queries: Any, facets: dict[str, Any] | None = None) -> Reply:
    filters = list(queries) or ["*:*"]
    domain = {"query": "*:*", "filter": filters}
    unhidden = {"type": "query", "q": "*:*", "domain": domain, "facet": facets or {}}
    json = orjson.dumps({"processEmpty": True, "unhidden": unhidden}).decode()
    return _whole(select(_PLAIN | {"fq": filters, "rows": 0, "json.facet": json}))


def _whole(reply: Reply) -> Reply:
    if reply["responseHeader"].get("partialResults"):
        raise SolrError("Solr has searched only a part of the index")
    return reply


def _shown(reply: Reply) -> Reply:
    return dict(reply.get("response") or {})


def _unhidden(reply: Reply) -> Reply:
    return dict(reply.get("facets", {}).get("unhidden", {}))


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

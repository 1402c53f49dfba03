"""A visitor's search in the preview: read from the URL, and put to Solr as text, never syntax."""

import re
from dataclasses import dataclass, field, replace
from typing import Any
from urllib.parse import urlencode

from werkzeug.datastructures import MultiDict

from . import catalogue
from .catalogue import LC_HIERARCHY, Facet
from .documents import BRIEF_FIELDS
from .histogram import latest_year

ROWS = 20
FACET_VALUES = 8
FACET_PAGE = 50
DATE_1 = "date_start_isi"  # what FOLIO filters and sorts on
YEAR_FIELD = "pub_date_ssim"  # Blacklight's year facet
FACETS = catalogue.FACETS | {"date_type_ssi": Facet("Date type")}
SEARCH_FIELDS = {
    "all_fields": "All fields",
    "title": "Title",
    "author": "Author",
    "subject": "Subject",
}
SORTS = {"relevance": "Relevance", "oldest": "Oldest first", "newest": "Newest first"}

_SYNTAX = re.compile(r"[-+&|!(){}\[\]^~*?:\\/]|\b(?=(?:AND|OR|NOT)\b)")


def page_number(text: str) -> int:
    return int(text) if re.fullmatch("[1-9][0-9]{0,3}", text) else 1


@dataclass(frozen=True)
class Search:
    text: str = ""
    search_field: str = "all_fields"
    start_year: str = ""
    end_year: str = ""
    published: str = ""  # a bar of the chart, such as 1950-1959
    sort: str = "relevance"
    page: int = 1
    filters: tuple[tuple[str, str], ...] = field(default=())

    @classmethod
    def from_query(cls, query: "MultiDict[str, str]") -> "Search":
        search_field, published = query.get("search_field", ""), query.get("published", "")
        return cls(
            text=query.get("q", "").strip()[:500],
            search_field=search_field if search_field in SEARCH_FIELDS else "all_fields",
            start_year=query.get("from", "").strip(),
            end_year=query.get("to", "").strip(),
            published=published if re.fullmatch("[0-9]{4}-[0-9]{4}", published) else "",
            sort=query["sort"] if query.get("sort") in SORTS else "relevance",
            page=page_number(query.get("page", "")),
            filters=tuple((name, value) for name in FACETS for value in query.getlist(name)[:10]),
        )

    @property
    def mistake(self) -> str | None:
        years = [year for year in (self.start_year, self.end_year) if year]
        if not all(re.fullmatch("[0-9]{4}", year) for year in years):
            return "From and To take years of four digits, such as 1950."
        return "From is later than To." if years != sorted(years) else None

    def chosen(self, name: str) -> list[str]:
        return [value for facet, value in self.filters if facet == name]

    def results_request(self) -> dict[str, Any]:
        return self._request() | {
            "sort": f"{self._first_sort_key()}, title_si asc, id asc",
            "start": (self.page - 1) * ROWS,
            "rows": ROWS,
            "fl": ",".join(BRIEF_FIELDS),
            "facet.field": [*(name for name in FACETS if FACETS[name].is_listed), YEAR_FIELD],
            "facet.limit": FACET_VALUES + 1,  # the last shows that there are more
            f"f.{YEAR_FIELD}.facet.limit": -1,
        }

    def facet_request(self, name: str, order: str) -> dict[str, Any]:
        """Ask for a page of one facet's values, in the order `count` or `index`."""
        return self._request() | {
            "rows": 0,
            "facet.field": name,
            f"f.{name}.facet.sort": order,
            f"f.{name}.facet.offset": (self.page - 1) * FACET_PAGE,
            f"f.{name}.facet.limit": FACET_PAGE + 1,
        }

    def _request(self) -> dict[str, Any]:
        # A class that is chosen opens the level below it.
        parents = ["", *(re.escape(f"{path}|") for path in self.chosen(LC_HIERARCHY))]
        return self._query() | {
            "q.alt": "*:*",
            "uf": "-*",  # no fields in the query, and so no _query_
            "expandMacros": "false",
            "fq": self._filter_queries(),
            "spellcheck": "false",
            "facet": "true",
            "facet.mincount": 1,
            f"f.{LC_HIERARCHY}.facet.matches": f"({'|'.join(parents)})[^|]+",
            "json.nl": "arrarr",
        }

    def _query(self) -> dict[str, Any]:
        words = _SYNTAX.sub(lambda match: "\\" + match[0], self.text)  # quotes still make a phrase
        if self.search_field == "all_fields" or not words:
            return {"defType": "edismax", "q": words}
        # These are the configset's lists of fields that Blacklight names, but without a macro.
        parser = f"{{!edismax qf=${self.search_field}_qf pf=${self.search_field}_pf v=$words}}"
        return {"defType": "lucene", "q": parser, "words": words}

    def _filter_queries(self) -> list[str]:
        filters = [f"{{!term f={name}}}{value}" for name, value in self.filters]
        if self.start_year or self.end_year:
            bounds = [int(year) if year else "*" for year in (self.start_year, self.end_year)]
            filters.append(f"{DATE_1}:[{bounds[0]} TO {bounds[1]}]")
        if self.published:
            filters.append(f"{YEAR_FIELD}:[{self.published.replace('-', ' TO ')}]")
        return filters

    def _first_sort_key(self) -> str:
        if self.sort == "newest":  # a Date 1 of 9999, or in another calendar, is not the newest
            return f"map({DATE_1},{latest_year() + 1},9999,def(pub_date_isi,0)) desc"
        return f"{DATE_1} asc" if self.sort == "oldest" else "score desc"

    def link(self, path: str = "/", **changes: Any) -> str:
        """Return the URL of this search with some changes, from its first page."""
        search = replace(self, **{"page": 1, **changes})
        pairs = [("q", search.text), ("from", search.start_year), ("to", search.end_year)]
        pairs += [("search_field", search.search_field)] * (search.search_field != "all_fields")
        pairs += [("published", search.published)]
        pairs += [("sort", search.sort)] * (search.sort != "relevance")
        pairs += [("page", str(search.page))] * (search.page > 1)
        return f"{path}?" + urlencode([*(pair for pair in pairs if pair[1]), *search.filters])

    def toggle(self, name: str, value: str) -> str:
        """Return the URL with a filter added, or else without it and the classes below it."""
        if (name, value) not in self.filters:
            return self.link(filters=(*self.filters, (name, value)))
        below = [each for each in self.chosen(name) if f"{each}|".startswith(f"{value}|")]
        return self.link(
            filters=tuple(f for f in self.filters if f[0] != name or f[1] not in below)
        )

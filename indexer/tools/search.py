"""A visitor's search in the preview: read from the URL, and put to Solr as text, never syntax."""

import re
from dataclasses import dataclass, field, replace
from typing import Any
from urllib.parse import urlencode

from werkzeug.datastructures import MultiDict

ROWS = 20
YEAR_FIELD = "date_start_isi"
FACETS = {
    "format": "Format",
    "language_ssim": "Language",
    "subject_ssim": "Topic",
    "subject_geo_ssim": "Region",
    "date_type_ssi": "Date type",
}
SORTS = {
    "relevance": ("Relevance", "score desc, title_si asc, id asc"),
    "oldest": ("Date, oldest first", f"{YEAR_FIELD} asc, title_si asc, id asc"),
    "newest": ("Date, newest first", f"{YEAR_FIELD} desc, title_si asc, id asc"),
}

_SYNTAX = re.compile(r"[-+&|!(){}\[\]^~*?:\\/]|\b(?=(?:AND|OR|NOT)\b)")


@dataclass(frozen=True)
class Search:
    text: str = ""
    start_year: str = ""
    end_year: str = ""
    sort: str = "relevance"
    page: int = 1
    filters: tuple[tuple[str, str], ...] = field(default=())

    @classmethod
    def from_query(cls, query: "MultiDict[str, str]") -> "Search":
        page = query.get("page", "")
        return cls(
            text=query.get("q", "").strip()[:500],
            start_year=query.get("from", "").strip(),
            end_year=query.get("to", "").strip(),
            sort=query["sort"] if query.get("sort") in SORTS else "relevance",
            page=int(page) if re.fullmatch("[1-9][0-9]{0,3}", page) else 1,
            filters=tuple((name, value) for name in FACETS for value in query.getlist(name)[:10]),
        )

    @property
    def mistake(self) -> str | None:
        years = [year for year in (self.start_year, self.end_year) if year]
        if not all(re.fullmatch("[0-9]{4}", year) for year in years):
            return "From and To take years of four digits, such as 1950."
        return "From is later than To." if years != sorted(years) else None

    def solr_parameters(self) -> dict[str, Any]:
        filters = [f"{{!term f={name}}}{value}" for name, value in self.filters]
        if self.start_year or self.end_year:
            bounds = [int(year) if year else "*" for year in (self.start_year, self.end_year)]
            filters.append(f"{YEAR_FIELD}:[{bounds[0]} TO {bounds[1]}]")
        return {
            "defType": "edismax",
            "q": _SYNTAX.sub(
                lambda match: "\\" + match[0], self.text
            ),  # quotes still make a phrase
            "q.alt": "*:*",
            "uf": "-*",  # no fields in the query, and so no _query_
            "expandMacros": "false",
            "fq": filters,
            "sort": SORTS[self.sort][1],
            "start": (self.page - 1) * ROWS,
            "rows": ROWS,
            "fl": "id,format,title_tsim,title_vern_ssim,author_tsim,date_display_ss",
            "spellcheck": "false",
            "facet": "true",
            "facet.field": [*FACETS, YEAR_FIELD],
            "facet.mincount": 1,
            "facet.limit": 8,
            f"f.{YEAR_FIELD}.facet.limit": -1,
            "json.nl": "arrarr",
        }

    def link(self, **changes: Any) -> str:
        """Return the URL of this search with some changes, from its first page."""
        search = replace(self, **{"page": 1, **changes})
        pairs = [("q", search.text), ("from", search.start_year), ("to", search.end_year)]
        pairs += [("sort", search.sort)] * (search.sort != "relevance")
        pairs += [("page", str(search.page))] * (search.page > 1)
        return "/?" + urlencode([*(pair for pair in pairs if pair[1]), *search.filters])

    def toggle(self, name: str, value: str) -> str:
        others = tuple(each for each in self.filters if each != (name, value))
        return self.link(filters=(*others, (name, value)) if others == self.filters else others)

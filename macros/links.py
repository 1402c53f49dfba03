"""The links in the 856."""

import re
from collections.abc import Sequence
from functools import lru_cache

from bibdex import Step, TranslationMap, macro
from bibdex.kit import (
    Match,
    Spec,
    check_choice,
    deduplicated,
    field_finder,
    from_finds,
    subfield_values,
)

_WEB_ADDRESS = re.compile(r"(?:https?|ftp)://\S", re.IGNORECASE)


@macro
def marc_links(kind: str = "fulltext", *, spec: Spec = "856") -> Step:
    """Add the URLs that lead to the work itself ("fulltext") or to more about it ("supplementary").

    Indicator 2 decides if it is 2 (related). Otherwise the notes in $3, $y and $z do, by the
    pattern map `link_kinds`. Only http, https and ftp addresses count.

    >>> contents = "=856  41$3Table of contents$uhttps://example.org/toc"
    >>> values(contents, marc_links("fulltext")), values(contents, marc_links("supplementary"))
    ([], ['https://example.org/toc'])
    """
    check_choice("kind", kind, ("fulltext", "supplementary"))
    kinds = TranslationMap("link_kinds")
    fields = field_finder(spec)

    @lru_cache(maxsize=1024)  # a few notes recur on most links
    def by_notes(notes: str) -> str:
        return str(kinds.get(notes, "fulltext"))

    def kind_of(field: str) -> str:
        if field[1] == "2":
            return "supplementary"
        return by_notes(" ".join(subfield_values(field, "3yz")))

    def read(matches: Sequence[Match]) -> list[str]:
        urls: list[str] = []
        for _, field, _ in matches:
            if kind_of(field) == kind:
                urls += filter(_WEB_ADDRESS.match, map(str.strip, subfield_values(field, "u")))
        return deduplicated(urls)

    return from_finds(fields, read)

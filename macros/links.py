"""The links in the 856."""

import json
import re
from collections.abc import Callable, Sequence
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

from .marks import without_marks

WEB_ADDRESS = re.compile(r"(?:https?|ftp)://(?=\S)(?:[^/?#@]*@)?([^/?#]*)", re.IGNORECASE)
_NOTE = re.compile("\x1f([y3z][^\x1f]*)")
_quoted = json.JSONEncoder(ensure_ascii=False).encode


@macro
def marc_links(kind: str = "fulltext", *, spec: Spec = "856") -> Step:
    """Add the URLs that lead to the work itself ("fulltext") or to more about it ("supplementary").

    Indicator 2 decides if it is 2 (related). Otherwise the notes in $3, $y and $z do, by the
    pattern map `link_kinds`, and then the URL, by `link_addresses`. Only http, https and ftp
    addresses count.

    >>> contents = "=856  41$3Table of contents$uhttps://example.org/toc"
    >>> values(contents, marc_links("fulltext")), values(contents, marc_links("supplementary"))
    ([], ['https://example.org/toc'])
    """
    check_choice("kind", kind, ("fulltext", "supplementary"))
    links = link_reader()

    def read(matches: Sequence[Match]) -> list[str]:
        urls = [url for _, field, _ in matches for url, its in links(field) if its == kind]
        return deduplicated(urls) if len(urls) > 1 else urls

    return from_finds(field_finder(spec), read)


@macro
def marc_labelled_links(spec: Spec = "856") -> Step:
    """Add a JSON object for each link of `marc_links`, with its `url`, `label` and `kind`.

    The label is $y, $3 and $z, or else the name of the host.

    >>> values("=856  42$3Cover$uhttps://example.org/1", marc_labelled_links)
    ['{"url":"https://example.org/1","label":"Cover","kind":"supplementary"}']
    """
    links = link_reader()

    def read(matches: Sequence[Match]) -> list[str]:
        objects: dict[str, str] = {}
        for _, field, _ in matches:
            label = _label(*_NOTE.findall(field))
            for url, kind in links(field):
                if url not in objects:
                    shown = _quoted(label or WEB_ADDRESS.findall(url)[0])
                    objects[url] = f'{{"url":{_quoted(url)},"label":{shown},"kind":"{kind}"}}'
        return [*objects.values()]

    return from_finds(field_finder(spec), read)


@lru_cache(maxsize=1024)
def _label(*notes: str) -> str:
    ordered = sorted(notes, key=lambda note: "y3z".index(note[0]))
    texts = [without_marks(note[1:]).strip(" :;,") for note in ordered]
    return ": ".join(deduplicated([text for text in texts if text]))


def link_reader() -> Callable[[str], list[tuple[str, str]]]:
    """Return a function that gives each URL of a field with its kind."""
    kinds, addresses = TranslationMap("link_kinds"), TranslationMap("link_addresses")

    @lru_cache(maxsize=1024)  # a few notes recur on most links
    def by_notes(*notes: str) -> str | None:
        said = [kinds[each] for each in (" ".join(notes), *notes) if each in kinds]
        return said[0] if said else None

    @lru_cache(maxsize=1024)  # and so do a few folders
    def by_folder(folder: str) -> str:
        return str(addresses[folder]) if folder in addresses else "fulltext"

    def links(field: str) -> list[tuple[str, str]]:
        kind = "supplementary" if field[1] == "2" else by_notes(*subfield_values(field, "3yz"))
        return [
            (url, kind or by_folder(url[: url.rfind("/") + 1]))
            for url in map(str.strip, subfield_values(field, "u"))
            if WEB_ADDRESS.match(url)
        ]

    return links

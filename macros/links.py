"""The links in the 856."""

import json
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
)

from .marks import without_marks

WEB_ADDRESS = re.compile(r"(?:https?|ftp)://(?=\S)(?:[^/?#@]*@)?([^/?#]*)", re.IGNORECASE)
_NOTE = re.compile("\x1f([y3z][^\x1f]*)")
_URL = re.compile("\x1fu([^\x1f]*)")
_AND_MORE = re.compile(r"(?i)[,;+&]|\b(?:and|with|includ\w+|und|mit|et|avec|met|ja)\b")
_Link = tuple[str, str, list[str]]
_quoted = json.JSONEncoder(ensure_ascii=False).encode


@macro
def marc_links(kind: str = "fulltext", *, spec: Spec = "856") -> Step:
    """Add the URLs that lead to the work itself ("fulltext") or to more about it ("supplementary").

    Indicator 2 decides if it is 2 (related). Otherwise the notes in $3, $y and $z do, by the
    pattern map `link_kinds`, and then the URL, by `link_addresses`. A link that is coded as the
    work stays so if its note mentions a summary. Only http, https and ftp addresses count.

    >>> contents = "=856  41$3Table of contents$uhttps://example.org/toc"
    >>> values(contents, marc_links("fulltext")), values(contents, marc_links("supplementary"))
    ([], ['https://example.org/toc'])
    """
    check_choice("kind", kind, ("fulltext", "supplementary"))
    links = LinkReader()

    def read(matches: Sequence[Match]) -> list[str]:
        urls = [url for url, its, _ in links(matches) if its == kind]
        return deduplicated(urls) if len(urls) > 1 else urls

    return from_finds(field_finder(spec), read)


@macro
def marc_labelled_links(spec: Spec = "856") -> Step:
    """Add a JSON object for each link of `marc_links`, with its `url`, `label` and `kind`.

    The label is $y, $3 and $z, or else the name of the host, which also opens one like `(paper)`.

    >>> values("=856  42$3Cover$uhttps://example.org/1", marc_labelled_links)
    ['{"url":"https://example.org/1","label":"Cover","kind":"supplementary"}']
    """
    links = LinkReader()

    def read(matches: Sequence[Match]) -> list[str]:
        objects: dict[str, str] = {}
        for url, kind, notes in links(matches):
            if url not in objects:
                label = _label(*notes)
                if not label or (label[0] == "(" and label.find(")") == len(label) - 1):
                    label = f"{WEB_ADDRESS.findall(url)[0]} {label}".rstrip()
                shown = _quoted(label)
                objects[url] = f'{{"url":{_quoted(url)},"label":{shown},"kind":"{kind}"}}'
        return [*objects.values()]

    return from_finds(field_finder(spec), read)


@lru_cache(maxsize=1024)
def _label(*notes: str) -> str:
    ordered = sorted(notes, key=lambda note: "y3z".index(note[0]))
    texts = [without_marks(note[1:]).strip(" :;,") for note in ordered]
    return ": ".join(deduplicated([text for text in texts if text]))


class LinkReader:
    """Gives each URL of some fields with its kind and notes. Several rules ask in turn."""

    # A match is made anew for each record, spec and set of configs, so it stands for all three.
    _last: tuple[Match | None, list[_Link]] = None, []

    def __init__(self) -> None:
        self._kinds, self._addresses = (
            TranslationMap("link_kinds"),
            TranslationMap("link_addresses"),
        )
        # A few notes and folders recur on most links.
        self._by_notes = lru_cache(maxsize=1024)(self._kind_by_notes)
        self._by_folder = lru_cache(maxsize=1024)(self._kind_by_folder)

    def __call__(self, matches: Sequence[Match]) -> list[_Link]:
        if not matches:
            return []
        first, links = LinkReader._last
        if matches[0] is not first:
            links = []
            for _, field, _ in matches:
                notes = _NOTE.findall(field)
                kind = self._by_notes(field[1], *notes)
                for url in map(str.strip, _URL.findall(field)):
                    if WEB_ADDRESS.match(url):
                        links.append(
                            (url, kind or self._by_folder(url[: url.rfind("/") + 1]), notes)
                        )
            LinkReader._last = matches[0], links
        return links

    def _kind_by_notes(self, relationship: str, *notes: str) -> str | None:
        if relationship == "2":
            return "supplementary"
        texts = [note[1:] for note in notes]
        asked = dict.fromkeys([" ".join(texts), *texts])
        kinds = [str(self._kinds[each]) for each in asked if each in self._kinds]
        if kind := next((each for each in kinds if each != "summary"), None):
            return kind
        # A version of the work that is labelled only as a summary is no more than that.
        is_the_work = relationship == "0" or (
            relationship == "1" and _AND_MORE.search(" ".join(texts))
        )
        return "supplementary" if kinds and not is_the_work else None

    def _kind_by_folder(self, folder: str) -> str:
        return str(self._addresses[folder]) if folder in self._addresses else "fulltext"

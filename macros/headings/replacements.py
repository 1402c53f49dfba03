"""A library's own terms in the place of whole headings and subdivisions."""

import re
import unicodedata
from collections.abc import Iterable

from bibdex import ConfigError, TranslationMap
from bibdex.kit import MapSource

# A heading's main part or subdivision: its subfield code, and its text.
Term = tuple[str, str]

_DASH = re.compile(r"\s*(?:--|\u2014)\s*|\s+\u2013\s+")


class Replacements:
    def __init__(self, source: MapSource) -> None:
        self.entries: dict[tuple[str, ...], list[list[str]]] = {}
        spelt: dict[tuple[str, ...], str] = {}
        for old, new in TranslationMap(source).items():
            key = _key(_DASH.split(str(old)))
            headings = new if isinstance(new, list) else [new]
            terms = [_DASH.split(str(each).strip()) if each else [] for each in headings or [None]]
            if self.entries.setdefault(key, terms) != terms:
                name = source if isinstance(source, str) else "of replacements"
                both = f"{spelt[key]!r} and {old!r}"
                raise ConfigError(f"in the map {name}, {both} are one term, replaced in two ways")
            spelt[key] = old
        self._longest = max(map(len, self.entries), default=0)

    def apply(self, terms: list[Term], *, is_start: bool = True) -> list[list[Term]]:
        """Return the headings that stand for one. The longest match wins, and is replaced once."""
        keys = _key(text for _, text in terms)
        for start in range(len(terms)):
            for end in range(min(start + self._longest, len(terms)), start, -1):
                if choices := self.entries.get(keys[start:end]):
                    return [
                        [*terms[:start], *_coded(new, terms[start:end]), *rest]
                        for new in choices
                        if new or start or not is_start  # no subdivision stands alone
                        for rest in self.apply(terms[end:], is_start=False)
                    ]
        return [terms]


def _coded(new: list[str], old: list[Term]) -> list[Term]:
    """A new term is of the kind of the one in its place. Any further one is topical."""
    codes = [code for code, _ in old] + ["x"] * len(new)
    return list(zip(codes, new, strict=False))


def _key(texts: Iterable[str]) -> tuple[str, ...]:
    plain = (unicodedata.normalize("NFC", text).replace("\u2019", "'") for text in texts)
    return tuple(" ".join(text.casefold().split()).rstrip(" .,") for text in plain)

"""Recognising the differences from traject's documents that bibdex intends.

Each test is narrow, since a difference that is wrongly excused would not be looked at.
"""

import re
from collections import defaultdict
from collections.abc import Callable
from typing import Any
from unicodedata import normalize

from lxml import etree

from ..rules.context import deduplicated
from ..rules.rulebook import Rulebook

Values = list[Any]
Test = Callable[[Values, Values], bool]

_MOST_NON_FILING = 9
_PARSER = etree.XMLParser(resolve_entities=False)


class IntendedDifferences:
    """Gives the reason for a difference in a field, by the macros that fill the field."""

    def __init__(self, rulebook: Rulebook) -> None:
        self._macros: dict[str, set[str]] = defaultdict(set)
        for rule in rulebook.rules:
            for name in rule.names:
                self._macros[name] |= {step.label.partition("(")[0] for step in rule.steps}

    def reason(self, field: str, old: Values, new: Values) -> str | None:
        """Return why bibdex gives other values than traject, if that is meant."""
        if _alike(old, new, _composed):
            return "text is NFC, and character references are decoded"
        if [each if isinstance(each, str) else str(each).lower() for each in old] == new:
            return "a map's numbers and truth values are text"
        if _alike(old, new, _as_marcxml):
            return "MARCXML is one record, with its namespace"
        old, new = ([_composed(str(each)) for each in side] for side in (old, new))
        macros = sorted(self._macros[field])
        possible = [each for macro in macros for each in _CORRECTIONS.get(macro, ())]
        if len(macros) == 1 and macros[0] in _IF_THE_ONLY_MACRO:
            possible.append(_IF_THE_ONLY_MACRO[macros[0]])
        return next((why for why, test in possible if test(old, new)), None)


def _alike(old: Values, new: Values, simplify: Callable[[str], object]) -> bool:
    """Say whether the two lists are equal once `simplify` has been applied to each value."""
    if not all(isinstance(each, str) for each in [*old, *new]):
        return False
    before, after = [*map(simplify, old)], [*map(simplify, new)]
    # Values that come to be equal may then be dropped as duplicates.
    have_merged = len(deduplicated(before)) < len(deduplicated(old))
    return after in (before, deduplicated(before)) and (len(old) == len(new) or have_merged)


def _composed(text: str) -> str:
    return normalize("NFC", re.sub("&#x([0-9A-Fa-f]{1,5});", lambda m: chr(int(m[1], 16)), text))


def _as_marcxml(text: str) -> object:
    """Return a record's parts. Control fields are stripped, as blacklight-marc's `trim` does."""
    try:
        root = etree.fromstring(text.encode(), _PARSER)
    except (etree.XMLSyntaxError, UnicodeError):
        return text
    parts: list[object] = []
    for each in root.iter("{*}leader", "{*}controlfield", "{*}datafield", "{*}subfield"):
        held = _composed(each.text or "")
        parts.append((sorted(each.items()), held.strip() if each.get("tag") else held))
    return parts or text


def _same_except_stops(old: Values, new: Values) -> bool:
    return _alike(old, new, lambda text: re.sub(r"^[\s—:-]+|[.\s]", "", text))


def _same_except_links(old: Values, new: Values) -> bool:
    """Say whether only a $6 is gone. After non-filing characters, it may be a single digit."""
    if len(old) != 1 or len(new) != 1 or not re.search(r"\d{3}-\d\d|(^| {3})[-\d]+[ /]", old[0]):
        return False
    letters = iter(old[0])
    return all(letter in letters for letter in new[0])


def _same_except_articles(old: Values, new: Values) -> bool:
    def have_partners(these: Values, those: Values) -> bool:
        return all(any(_is_cut(a, b) or _is_cut(b, a) for b in those) for a in these)

    return old != new and have_partners(old, new) and have_partners(new, old)


def _is_cut(short: str, long: str) -> bool:
    return long.endswith(short) and len(long) - len(short) <= _MOST_NON_FILING


def _are_fewer(old: Values, new: Values) -> bool:
    rest = iter(old)
    return all(each in rest for each in new)


def _are_years(old: Values, new: Values) -> bool:
    return all(len(side) <= 1 and all(map(str.isdecimal, side)) for side in (old, new))


def _same_except_a_lost_letter(old: Values, new: Values) -> bool:
    before, after = (normalize("NFD", "\n".join(side)) for side in (old, new))
    bare = re.search("(?m)(?:^| {3})()[\u0300-\u036f]", before)
    return bare is not None and after[: bare.end(1)] + after[bare.end(1) + 1 :] == before


_STOPS = (
    "an abbreviation keeps its stop, and no heading starts with a separator",
    _same_except_stops,
)
_MARKS = "a letter is not cut from its diacritic", _same_except_a_lost_letter

_CORRECTIONS: dict[str, list[tuple[str, Test]]] = {
    "marc_geo_facet": [_STOPS],
    "marc_era_facet": [_STOPS],
    "marc_lcsh_formatted": [_STOPS],
    "marc_sortable_title": [_MARKS],
    "marc_sortable_author": [_MARKS, ("$6 is no part of a name or title", _same_except_links)],
    "extract_marc_filing_version": [("an article is cut after a $6 too", _same_except_articles)],
}
# These tests are so wide that they would excuse the faults of any other step.
_IF_THE_ONLY_MACRO: dict[str, tuple[str, Test]] = {
    "marc_sortable_title": ("every 245 gives a title to sort by", lambda old, new: not old),
    "marc_publication_date": ("more years are found, and publication beats copyright", _are_years),
    "marc_series_facet": ("the 880 of a traced 490 is skipped", _are_fewer),
    "marc_languages": ("a language is named once", lambda old, new: deduplicated(old) == new),
    "marc_instrument_codes_normalized": ("$2 is no instrument", _are_fewer),
    "marc_formats": ("every record has a format", lambda old, new: not old),
}

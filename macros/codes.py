"""Coded values: languages, instruments and relators."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache

from bibdex import Step, TranslationMap, macro
from bibdex.kit import (
    MapSource,
    Match,
    Spec,
    deduplicated,
    field_finder,
    from_finds,
    subfields,
    value_finder,
)

_THREE_CHARACTERS = re.compile(".{1,3}")
_TWO_LETTER_CODE = re.compile(r"([A-Za-z]{2})(?:[-_][A-Za-z0-9-]{2,})?")
_WORD = re.compile(r"\b(?!and\b)\w+")


@macro
def marc_languages(spec: Spec = "008[35-37]:041a:041d", *, extended: bool = False) -> Step:
    """Add the names of the record's languages. Codes may run together, and be in any case.

    `extended` also reads names and two-letter codes, and cuts no other word into codes.

    >>> values("=041  0#$aENGfre$adeu", marc_languages)
    ['English', 'French', 'German']
    >>> values("=041  0#$aFrench$ade$aunknown", marc_languages(extended=True))
    ['French', 'German']
    """
    names = TranslationMap("marc_languages")
    codes = value_finder(spec, separator=None)

    def read(texts: Sequence[str]) -> list[str]:
        found = []
        for text in texts:
            found += _THREE_CHARACTERS.findall(text.lower())
        return deduplicated(names.translate(found))

    return from_finds(codes, _language_reader(names) if extended else read)


def _language_reader(names: TranslationMap) -> Callable[[Sequence[str]], list[str]]:
    listed = set(names)
    by_name = {name.casefold(): code for code, name in names.items() if isinstance(name, str)}

    @lru_cache(maxsize=1024)
    def codes_in(text: str) -> list[str]:
        if len(text) == 3 and text.isalpha():
            return [text.lower()]
        if short := _TWO_LETTER_CODE.fullmatch(text):
            import pycountry

            language = pycountry.languages.get(alpha_2=short[1].lower())
            return [getattr(language, "bibliographic", language.alpha_3)] if language else []
        whole = text.casefold().strip(" .,;")
        if whole in by_name and whole not in listed:
            return [by_name[whole]]
        found = []
        for word in _WORD.findall(whole):
            pieces = _THREE_CHARACTERS.findall(word)
            if listed.issuperset(pieces):
                found += pieces
            elif word in by_name:
                found.append(by_name[word])
        return found

    return lambda texts: deduplicated(names.translate([c for t in texts for c in codes_in(t)]))


@macro
def marc_instrumentation_humanized(
    spec: Spec = "048ab", *, translation_map: MapSource = "marc_instruments"
) -> Step:
    """Add the names of the instruments and voices in the 048.

    >>> values("=048  ##$bka01$aoa", marc_instrumentation_humanized)
    ['Piano', 'Full orchestra']
    """
    names = TranslationMap(translation_map)
    codes = value_finder(spec, separator=None)

    return from_finds(
        codes, lambda found: deduplicated(names.translate(code[:2] for code in found))
    )


@macro
def marc_instrument_codes_normalized(spec: Spec = "048ab") -> Step:
    """Add the 048's codes, with and without their counts. A soloist's ($b) also gets `.s`.

    >>> values("=048  ##$bka01", marc_instrument_codes_normalized)
    ['ka01', 'ka01.s', 'ka', 'ka.s']
    """
    fields = field_finder(spec)

    def read(matches: Sequence[Match]) -> list[str]:
        found = []
        for _, field, part in matches:
            for code, text in subfields(field):
                if len(text) >= 2 and part.selects(code):
                    for form in [text, text[:2]] if len(text) >= 4 else [text]:
                        found += [form, f"{form}.s"] if code == "b" else [form]
        return deduplicated(found)

    return from_finds(fields, read)


@macro
def relator_labels(spec: Spec = "100:110:111:700:710:711") -> Step:
    """Add the roles in name fields: $4's code or URI by the map `marc_relators`, and $e's term.

    In a meeting's field the term is in $j.

    >>> values("=700  1#$aEliot, T. S.,$etranslator.$4trl$4ill", relator_labels)
    ['Translator', 'Illustrator']
    """
    labels = TranslationMap("marc_relators")
    fields = field_finder(spec)

    def roles(matches: Sequence[Match]) -> Iterator[str]:
        for tag, field, _ in matches:
            for code, text in subfields(field):
                term = text.strip(" .,;:")
                if code == "4":
                    yield from labels.translate([term.rpartition("/")[2].lower()])
                elif code == ("j" if tag.endswith("11") else "e") and term:
                    # The map also knows the abbreviations of older records, such as `ed.`
                    known = labels.get(f"{term.lower()}.")
                    yield known if isinstance(known, str) else term[0].upper() + term[1:]

    return from_finds(fields, lambda matches: deduplicated(list(roles(matches))))

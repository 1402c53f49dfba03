"""Library of Congress and Dewey call numbers: finding them, and their classes."""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import accumulate
from typing import Any

from pymarc import Record

from bibdex import Context, Step, TranslationMap, macro
from bibdex.kit import (
    MapSource,
    Match,
    Spec,
    call_number_parts,
    deduplicated,
    expand_each,
    field_finder,
    from_finds,
    subfield,
    value_finder,
)

_LIKE_LC = re.compile(r" *([A-Z])[A-Z]{0,2}[ .]*[0-9]")


@macro
def marc_lcc_to_broad_category(
    spec: Spec = "050a:060a:090a:096a", *, default: str | None = "Unknown"
) -> Step:
    """Add the top class of each LC call number, by the map `lcc_top_level`; or else `default`.

    >>> values("=050  00$aQA76.73", marc_lcc_to_broad_category)
    ['Science']
    """
    labels = TranslationMap("lcc_top_level")
    numbers = value_finder(spec, separator=None)

    def step(record: Record, values: list[Any], context: Context) -> None:
        matches = map(_LIKE_LC.match, numbers(record))
        values += deduplicated(labels.translate([match[1] for match in matches if match]))
        if not values and default is not None:
            values.append(default)

    return step


@macro
def marc_lc_call_numbers(spec: Spec = "050:090") -> Step:
    """Add each field's LC call number, without alternative classes. Other shelf marks are dropped.

    >>> values("=050  00$aIN PROCESS\\n=090  ##$aQA3$b.L28$aQA612", marc_lc_call_numbers)
    ['QA3 .L28']
    """

    def read(matches: Sequence[Match]) -> list[str]:
        numbers = []
        for _, field, _ in matches:
            for place, each in enumerate(field.split("\x1fa")[1:]):
                if call_number_parts(number := each.partition("\x1f")[0].strip()):
                    item = subfield(each if place else field, "b") or ""
                    numbers.append(" ".join(f"{number} {item}".split()))
                    break
        return numbers

    return from_finds(field_finder(spec), read)


@macro
def normalize_dewey() -> Step:
    """Turn each Dewey number into its class number alone, unsegmented, dropping what is none.

    >>> values("=082  04$a636.8/0092 s$a[Fic]", extract_marc("082a"), normalize_dewey)
    ['636.80092']
    """

    def numbers(text: str) -> list[str]:
        number = call_number_parts(text, "dewey")
        return [".".join(filter(None, number[1:3]))] if number else []

    return expand_each(numbers)


@macro
def lc_hierarchy(*, separator: str = "|", labels: MapSource = "lcc_top_level") -> Step:
    """Turn each LC call number into the paths of its class, subclass and number, for a facet.

    A level that the map knows is shown with its label.

    >>> values(TITLE, literal("QA76.73.P98"), lc_hierarchy)
    ['Q - Science', 'Q - Science|QA', 'Q - Science|QA|QA76']
    """

    def levels(text: str) -> list[str]:
        number = call_number_parts(text, strict=False)
        return [number[0][0], number[0], number[0] + number[1]] if number else []

    return _hierarchy(levels, separator, labels)


@macro
def dewey_hierarchy(*, separator: str = "|", labels: MapSource = "dewey_classes") -> Step:
    """Turn each Dewey number into the paths of its class, division and section, for a facet.

    >>> values(TITLE, literal("636.8"), dewey_hierarchy)
    ['600 - Technology', '600 - Technology|630', '600 - Technology|630|636']
    """

    def levels(text: str) -> list[str]:
        number = call_number_parts(text, "dewey")
        return [number[1][:digits].ljust(3, "0") for digits in (1, 2, 3)] if number else []

    return _hierarchy(levels, separator, labels)


def _hierarchy(levels: Callable[[str], Sequence[str]], separator: str, source: MapSource) -> Step:
    labels = TranslationMap(source)

    @lru_cache(maxsize=4096)
    def paths(*classes: str) -> list[str]:
        named = [f"{c} - {labels[c]}" if c in labels else c for c in dict.fromkeys(classes)]
        return list(accumulate(named, lambda path, level: path + separator + level))

    return expand_each(lambda text: paths(*levels(text)))

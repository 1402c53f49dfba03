"""Library of Congress and Dewey call numbers: their classes, and keys that sort as shelves do."""

import re
from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import Any

from pymarc import Record

from bibdex import Context, Step, TranslationMap, macro
from bibdex.kit import MapSource, Spec, deduplicated, expand_each, value_finder

_LIKE_LC = re.compile(r" *([A-Z])[A-Z]{0,2}[ .]*[0-9]")
_LC = re.compile(
    r"\s*([A-HJ-NP-WZ][A-Z]{0,2})\s*([0-9]{1,4})(?![0-9])(?:\.([0-9]+))?(.*)", re.DOTALL
)
_DEWEY = re.compile(r"\s*\[?[A-Za-z]?\s?([0-9]{3})(?![0-9])(?:\.([0-9]+))?(.*)", re.DOTALL)
# A cutter's digits are a decimal fraction. Any other number, such as a volume's, is whole.
_TOKEN = re.compile(r"(?<![A-Z])([A-Z][0-9]+[A-Z]*)|([0-9]+)|([^\W\d_]+)")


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
def lc_shelf_key() -> Step:
    """Turn each LC call number into a key that sorts in shelf order, dropping what is none.

    >>> values(TITLE, literal("QA76.73.P98 L88 2013 v.2"), lc_shelf_key)
    ['QA 0076.73 P98 L88 002013 V 000002']
    """

    def keys(text: str) -> list[str]:
        number = _LC.match(text.upper())
        return [_key(f"{number[1]} {number[2]:0>4}", number[3], number[4])] if number else []

    return expand_each(keys)


@macro
def dewey_shelf_key() -> Step:
    """Turn each Dewey call number into a key that sorts in shelf order, dropping what is none.

    >>> values(TITLE, literal("636.8/0092 P289c"), dewey_shelf_key)
    ['636.80092 P289C']
    """

    def keys(text: str) -> list[str]:
        number = _dewey(text)
        return [_key(*number.groups())] if number else []

    return expand_each(keys)


def _key(whole: str, fraction: str | None, rest: str) -> str:
    decimals = (fraction or "").rstrip("0")
    tokens = [
        cutter or word or number.zfill(6) for cutter, number, word in _TOKEN.findall(rest.upper())
    ]
    return " ".join([f"{whole}.{decimals}" if decimals else whole, *tokens])


def _dewey(text: str) -> re.Match[str] | None:
    return _DEWEY.match(text.replace("/", "").replace("'", ""))  # the marks that segment it


@macro
def lc_hierarchy(*, separator: str = "|", labels: MapSource = "lcc_top_level") -> Step:
    """Turn each LC call number into the paths of its class, subclass and number, for a facet.

    A level that the map knows is shown with its label.

    >>> values(TITLE, literal("QA76.73.P98"), lc_hierarchy)
    ['Q - Science', 'Q - Science|QA', 'Q - Science|QA|QA76']
    """

    def levels(text: str) -> list[str]:
        number = _LC.match(text)
        return [number[1][0], number[1], number[1] + number[2]] if number else []

    return _hierarchy(levels, separator, labels)


@macro
def dewey_hierarchy(*, separator: str = "|", labels: MapSource = "dewey_classes") -> Step:
    """Turn each Dewey number into the paths of its class, division and section, for a facet.

    >>> values(TITLE, literal("636.8"), dewey_hierarchy)
    ['600 - Technology', '600 - Technology|630', '600 - Technology|630|636']
    """

    def levels(text: str) -> list[str]:
        number = _dewey(text)
        return [number[1][:digits].ljust(3, "0") for digits in (1, 2, 3)] if number else []

    return _hierarchy(levels, separator, labels)


def _hierarchy(levels: Callable[[str], Sequence[str]], separator: str, source: MapSource) -> Step:
    labels = TranslationMap(source)

    def paths(text: str) -> list[str]:
        named = [f"{c} - {labels[c]}" if c in labels else c for c in dict.fromkeys(levels(text))]
        return list(accumulate(named, lambda path, level: path + separator + level))

    return expand_each(paths)

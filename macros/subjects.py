"""Subject headings, and the places and periods in them."""

import re
from collections.abc import Sequence
from typing import Any

from pymarc import Record

from bibdex import Context, Step, TranslationMap, macro
from bibdex.kit import (
    Match,
    Spec,
    deduplicated,
    field_finder,
    from_finds,
    subfield,
    subfield_values,
    subfields,
    value_finder,
)

from .punctuation import full_stop_dropper

# A period with a name, such as `Civil War, 1861-1865`, means little without its place.
NAMED_PERIOD = re.compile(r".+,\s+(?:ca\.\s+)?[0-9]{3,4}(?:-[0-9]{3,4})?(?: B\.C\.)?[.,; ]*")


@macro
def marc_lcsh_formatted(
    spec: Spec = "600:610:611:630:648:650:651:654:662",
    *,
    subdivision_separator: str = " — ",
    other_separator: str = " ",
    subdivison_separator: str | None = None,
) -> Step:
    """Add each subject heading as one text, with a dash before each subdivision.

    `subdivison_separator` is traject's spelling of the same option.

    >>> values("=650  #0$aCats$zEgypt$xHistory.", marc_lcsh_formatted)
    ['Cats — Egypt — History']
    """
    dash = subdivision_separator if subdivison_separator is None else subdivison_separator
    fields = field_finder(spec)
    without_full_stop = full_stop_dropper()
    separators = dict.fromkeys("abcdefghijklmnopqrstuw", other_separator) | dict.fromkeys(
        "vxyz", dash
    )

    def read(matches: Sequence[Match]) -> list[str]:
        headings = []
        for _, field, _ in matches:
            pieces: list[str] = []
            for code, text in subfields(field):
                if code in separators:
                    pieces += (separators[code], text)
            if heading := without_full_stop("".join(pieces[1:])):
                headings.append(heading)
        return headings

    return from_finds(fields, read)


@macro
def marc_geo_facet(
    *,
    geo_a_fields: Spec = "651a:691a",
    geo_z_fields: Spec = "600:610:611:630:648:650:654:655:656:690:651:691",
) -> Step:
    """Add places: from the 043, from place headings, and from $z. Two $z are one place in another.

    >>> values("=043  ##$ae-gx---\\n=650  #0$aCats$zGermany$zBerlin.", marc_geo_facet)
    ['Germany', 'Berlin (Germany)']
    """
    areas = TranslationMap("marc_geographic")
    codes = value_finder("043a")
    headings = value_finder(geo_a_fields, separator=None)
    subdivided = field_finder(geo_z_fields)
    without_full_stop = full_stop_dropper()

    def step(record: Record, values: list[Any], context: Context) -> None:
        if coded := codes(record):
            values += areas.translate([code.rstrip("-") for code in coded])
        values += map(without_full_stop, headings(record))
        for _, field, _ in subdivided(record):
            if "\x1fz" in field:
                places = list(map(without_full_stop, subfield_values(field, "z")))
                values += [f"{places[1]} ({places[0]})", places[0]] if len(places) == 2 else places
        values[:] = deduplicated(values)

    return step


@macro
def marc_era_facet() -> Step:
    """Add periods, from $y and the 648. A named period in a place heading gets its place.

    >>> values("=651  #0$aFrance$xHistory$yRevolution, 1789-1799.", marc_era_facet)
    ['France: Revolution, 1789-1799']
    """
    periods = value_finder("600y:610y:611y:630y:648ay:650y:654y:656y:690y")
    places = field_finder("651{$y}:691{$y}")
    without_full_stop = full_stop_dropper()

    def step(record: Record, values: list[Any], context: Context) -> None:
        values += map(without_full_stop, periods(record))
        for _, field, _ in places(record):
            place = without_full_stop(subfield(field, "a") or "")
            for period in subfield_values(field, "y"):
                prefix = f"{place}: " if place and NAMED_PERIOD.fullmatch(period) else ""
                values.append(prefix + without_full_stop(period))
        values[:] = deduplicated(values)

    return step

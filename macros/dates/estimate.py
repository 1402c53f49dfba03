"""traject's estimate of the year of publication."""

import re
from typing import Any

from pymarc import Record

from bibdex import Context, Step, macro
from bibdex.kit import check_type, value_finder, view_of

from .coded import YEARS_AHEAD, leading_integer, this_year

# A copyright date is the last resort.
_IMPRINTS = ("264|*1|c", "264c{ind2!=4}", "260c", "264c")
_YEAR = re.compile("[0-9]{4}")


@macro
def marc_publication_date(
    *, estimate_tolerance: int = 15, min_year: int = 500, max_year: int | None = None
) -> Step:
    """Add one year as traject does: a serial's first, a reprint's original, or the imprint's.

    A span such as 199u gives its middle, if it is no wider than `estimate_tolerance`.

    >>> values("=008  190101d19281941", marc_publication_date)
    [1928]
    """
    check_type("estimate_tolerance", estimate_tolerance, int, "a number of years")
    usable = range(min_year, (this_year() + YEARS_AHEAD if max_year is None else max_year) + 1)
    imprints = [value_finder(spec) for spec in _IMPRINTS]

    def step(record: Record, values: list[Any], context: Context) -> None:
        year = _from_008(view_of(record).first("008") or "", estimate_tolerance)
        if year and year in usable:
            context.explain("from the 008")
            values.append(year)
            return
        for finder in imprints:
            dates = finder(record)
            if dates and (found := _YEAR.search(dates[0])) and int(found[0]) in usable:
                context.explain(f"the 008 gives no usable year, so from the imprint's {dates[0]!r}")
                values.append(int(found[0]))
                return
        context.explain("neither the 008 nor the imprint gives a usable year")

    return step


def _from_008(fixed: str, tolerance: int) -> int | None:
    if len(fixed) < 11 or fixed[6] in "bn":
        return None
    kind, date = fixed[6], fixed[7:11]
    date2 = fixed[11:15] if len(fixed) > 15 else date
    if kind == "q":
        low, high = (
            leading_integer(date.replace("u", "0")),
            leading_integer(date2.replace("u", "9")),
        )
        return (low + high) // 2 if 0 <= high - low <= tolerance else None
    if kind in "rp" and leading_integer(date2):
        date = date2
    year, span = leading_integer(date.replace("u", "0")), 10 ** date.count("u")
    return year + span // 2 if year and (span == 1 or span <= tolerance) else None

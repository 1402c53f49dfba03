"""Grouping years into bars of a round width."""

from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

MOST_BARS = 24  # each has its count written above it
_WIDTHS = (1, 2, 5, 10, 20, 25, 50, 100, 200, 500)
_TAIL = 0.005  # a few stray years must not squeeze all the rest into one bar


class Bar(NamedTuple):
    first: int
    last: int
    records: int

    @property
    def label(self) -> str:
        return str(self.first) if self.first == self.last else f"{self.first}–{self.last}"


def latest_year() -> int:
    """A book may be catalogued before it is out. Anything later is a code, or another calendar."""
    return date.today().year + 5


def histogram(counts: Mapping[int, int]) -> list[Bar]:
    """Return bars that hold every year to the latest. The outermost also take the stray ones."""
    latest = latest_year()
    years = sorted(year for year, count in counts.items() if count and 0 <= year <= latest)
    if not years:
        return []
    tail = _TAIL * sum(counts[year] for year in years)
    low, high = _past(tail, years, counts), _past(tail, years[::-1], counts)
    width = next(each for each in _WIDTHS if high // each - low // each < MOST_BARS)
    spans = [[start, start + width - 1] for start in range(low - low % width, high + 1, width)]
    spans[0][0], spans[-1][1] = years[0], years[-1]
    return [Bar(a, b, sum(counts[year] for year in years if a <= year <= b)) for a, b in spans]


def _past(tail: float, years: list[int], counts: Mapping[int, int]) -> int:
    for year in years:
        if (tail := tail - counts[year]) < 0:
            break
    return year

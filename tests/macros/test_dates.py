import pytest

from bibdex.macros import date_range, marc_publication_date, publication_year
from bibdex.testing import values


def fixed(dates):
    return f"=008  190101{dates.replace('_', ' '):34}"


@pytest.mark.parametrize(
    ("dates", "expected"),
    [
        ("d19281941", "[1928 TO 1941]"),
        ("c19849999", "[1984 TO *]"),
        ("m19909999", "[1990 TO *]"),
        ("u1969uuuu", "[1969 TO *]"),
        ("s196u____", "[1960 TO 1969]"),
        ("q18uu19uu", "[1800 TO 1999]"),
        ("e19830615", "[1983 TO 1983]"),
        ("r19961855", "[1996 TO 1996]"),
        ("d1950uuuu", "[1950 TO 1950]"),
        ("d19501uuu", "[1950 TO 1950]"),
        ("m19991950", "[1999 TO 1999]"),
        ("d____1949", "[1949 TO 1949]"),
        ("s0850____", "[0850 TO 0850]"),
        ("b________", None),
        ("|19991999", None),
        ("d1uuu1949", None),
        ("nuuuuuuuu", None),
        ("s0000____", None),
        ("c99999999", None),
    ],
)
def test_the_range_covered(dates, expected):
    assert values(fixed(dates), date_range) == [expected] * bool(expected)


def test_years_end_an_open_range_at_the_current_year_and_stop_at_the_cap():
    assert values(fixed("c20179999"), date_range("years", current_year=2019)) == [2017, 2018, 2019]
    assert values(fixed("c20309999"), date_range("years", current_year=2019)) == [2030]
    assert values(fixed("i10001999"), date_range("years")) == list(range(1000, 1500))
    assert values(fixed("i10001999"), date_range("years", max_years=2)) == [1000, 1001]


def test_publication_year_keeps_within_its_bounds():
    assert values(fixed("s1400"), publication_year(min_year=1450)) == []
    assert values(fixed("s2100"), publication_year(max_year=2100)) == [2100]


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        (fixed("s199u"), {}, [1995]),
        (fixed("s19uu"), {}, []),
        (fixed("r19961855"), {}, [1855]),
        (fixed("q19901999"), {}, [1994]),
        (fixed("q19951995"), {}, [1995]),
        (fixed("q199u199u"), {}, [1994]),
        (fixed("q18uu19uu"), {"estimate_tolerance": 200}, [1899]),
        (fixed("b1200"), {}, []),
        (fixed("s9999") + "\n=260  ##$c1990", {}, [1990]),
        (fixed("s19--") + "\n=260  ##$cc1990.", {}, [1990]),
        ("=264  #4$c©2001\n=264  #1$c1999", {}, [1999]),
        ("=264  #4$c©2001", {}, [2001]),
    ],
)
def test_trajects_publication_date(text, options, expected):
    assert values(text, marc_publication_date(**options)) == expected

"""Model-written statements, and model-labelled readings of them."""

import pytest

from bibdex.macros import serial_issues
from bibdex.testing import values


def read(text, part, indicator="0"):
    return values(f"=362  {indicator}#$a{text}", serial_issues(part, extended=True))


@pytest.mark.parametrize(
    ("text", "first", "last"),
    [
        ("Began with: v. 1 (1990); ceased in 2004.", ["v. 1 (1990)"], ["2004"]),
        ("Began in 1872? Ceased in 1876. Cf. Union list, 1937.", ["1872?"], ["1876"]),
        ("Print began with May 3, 1901 issue; ceased publication.", ["May 3, 1901"], []),
        ("Ceased with issue for Dec. 1950.", [], ["Dec. 1950"]),
        ("Began with and ceased with: 2019?", ["2019?"], ["2019?"]),
        ("Began in 19--?", ["19--?"], []),
        ("Began and ceased with: 1981.", ["1981"], ["1981"]),
        (
            "No. 1 (1901)-no. 9 (1905) ; new ser., no. 1 (1906)-",
            ["No. 1 (1901)", "new ser., no. 1 (1906)"],
            ["no. 9 (1905)"],
        ),
        ("No. 1 (1901)- ; no. 80 (1950).", ["No. 1 (1901)"], ["no. 80 (1950)"]),
        ("v. 1- 1902-", ["v. 1, 1902"], []),
        ("v. 1-5 (1990-1994).", ["v. 1 (1990)"], ["v. 5 (1994)"]),
        (
            "Vol. 1 (Jan.-Feb. 1971)-v. 2 (Nov.-Dec. 1972).",
            ["Vol. 1 (Jan.-Feb. 1971)"],
            ["v. 2 (Nov.-Dec. 1972)"],
        ),
        ("Dai 1-gō-dai 20-gō.", ["Dai 1-gō"], ["dai 20-gō"]),
        ("al-Sanah 1.-al-sanah 9.", ["al-Sanah 1"], ["al-sanah 9"]),
        ("1872-73-1901.", ["1872-73"], ["1901"]),
        ("v. 1-( ; 1990-1995", ["v. 1, 1990"], ["1995"]),
        ("1998-02.", ["1998"], ["2002"]),
        ("May 28-June 3, 1994-", ["May 28-June 3, 1994"], []),
    ],
)
def test_the_extended_rule_gives_bare_designations(text, first, last):
    assert (read(text, "first"), read(text, "last")) == (first, last)


@pytest.mark.parametrize(
    ("text", "indicator"),
    [
        ("Ceased publication.", "1"),
        ("Publication suspended 1942-1945.", "1"),
        ("Latest issue consulted: 1998.", "0"),
        ("No. 1-2 (July 1945).", "0"),
        ("No. 1 (1901)-no. 2 (1902)-no. 3 (1903).", "0"),
    ],
)
def test_what_is_unsure_stays_a_note(text, indicator):
    assert [read(text, part, indicator) for part in ("first", "last", "note")] == [[], [], [text]]


@pytest.mark.parametrize(
    ("text", "years"),
    [
        ("No. 1868 (May 1857)-no. 1949 (1891).", [1857, 1891]),
        ("1976/77-1980/81.", [1976, 1981]),
        ("No. 1 (Jan. 9, 1902 [i.e. 1903])-", [1903]),
        ("no. 1905-no. 1950.", []),
    ],
)
def test_years_are_integers_and_not_issue_numbers(text, years):
    assert read(text, "first_year") + read(text, "last_year") == years


@pytest.mark.parametrize(
    ("text", "display"),
    [
        ("v. 1 (1990)-", "v. 1 (1990) -"),
        ("-1982.", "- 1982"),
        ("2003.", "2003"),
        ("Began in 1990; ceased.", "1990 - (ceased)"),
    ],
)
def test_display(text, display):
    assert read(text, "display") == [display]

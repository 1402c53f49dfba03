"""The cases of the date, serial and format rules.

A name that starts `doc-` is stated by the rule's source. The `beyond-` cases are model-labelled.
"""

import json
from pathlib import Path

import pymarc
import pytest

from bibdex import macros
from bibdex.testing import values

CASES = Path(__file__).with_name("cases")


def cases(table):
    rows = [json.loads(line) for line in (CASES / f"{table}.jsonl").read_bytes().splitlines()]
    return pytest.mark.parametrize(
        ("record", "expected"),
        [(next(iter(pymarc.JSONReader(json.dumps(row["record"])))), row["expect"]) for row in rows],
        ids=[row["name"] for row in rows],
    )


def listed(*found):
    return [value for value in found if value is not None]


@cases("publication_year")
def test_publication_year(record, expected):
    assert values(record, macros.publication_year(current_year=2019)) == listed(expected)


@cases("copyright_date")
def test_copyright_date(record, expected):
    for part, value in expected.items():
        assert values(record, macros.copyright_date(part)) == listed(value)


@cases("date_range")
def test_date_range(record, expected):
    for part, value in expected.items():
        assert values(record, macros.date_range(part)) == listed(value)


@cases("marc_formats")
def test_marc_formats(record, expected):
    assert values(record, macros.marc_formats) == expected


@cases("serial_issues")
def test_serial_issues(record, expected):
    for part in ("first", "last", "note"):
        assert values(record, macros.serial_issues(part)) == listed(
            *(each[part] for each in expected)
        )


@cases("serial_issues_beyond")
def test_serial_issues_extended(record, expected):
    for part in ("first", "last", "note"):
        found = values(record, macros.serial_issues(part, extended=True))
        assert found == listed(*(each[part] for each in expected))

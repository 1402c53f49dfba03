import copy

import pymarc
import pytest

from bibdex.marc.record import LazyRecord, view_of
from bibdex.testing import record

TEXT = "=001  27\n=245  10$aTitle$bmore\n=650  #0$aCats\n=650  #0$aDogs"


@pytest.fixture
def lazy():
    return LazyRecord(view_of(record(TEXT)))


def test_it_answers_as_a_pymarc_record_does(lazy):
    plain = record(TEXT)
    assert isinstance(lazy, pymarc.Record)
    assert (lazy["245"]["b"], lazy.title, "650" in lazy, lazy.get("999")) == (
        "more",
        plain.title,
        True,
        None,
    )
    assert lazy.as_marc() == plain.as_marc()
    assert lazy.as_dict() == plain.as_dict()
    with pytest.raises(KeyError):
        lazy["999"]


def test_only_the_fields_asked_for_are_built_and_only_once(lazy):
    first = lazy.get_fields("650")[0]
    assert len(lazy._built) == 2
    assert lazy.fields[2] is first


def test_nested_loops_see_every_pair(lazy):
    assert sum(1 for _ in lazy for _ in lazy) == 16


def test_a_copy_is_a_plain_record_of_its_own(lazy):
    copied = copy.deepcopy(lazy)
    copied["245"]["a"] = "Changed"
    assert view_of(copied).first("245") == "10\x1faChanged\x1fbmore"
    assert lazy["245"]["a"] == "Title"

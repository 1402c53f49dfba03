import pytest

from support.exports import bib, export, load

CONDITIONS = {
    '"942n=1"': ["1", "2"],
    'all_of("942n=1", "590")': ["2"],
    'any_of("590", "!942")': ["2", "4"],
    'any_of(all_of("942n=1", "!590"), "942n=0")': ["1", "3"],
    "lambda record, context: context.position == 3": ["3"],
}


@pytest.fixture
def dump():
    records = bib(1, "942 ##$n1"), bib(2, "942 ##$n1", "590 ##$ax"), bib(3, "942 ##$n0"), bib(4)
    return export("in", *records)


@pytest.mark.parametrize(("condition", "ids"), CONDITIONS.items())
def test_delete_when_deletes_and_skip_when_does_not(dump, condition, ids):
    deleting = load(None, dump, rules=f"each_record(delete_when({condition}))")
    skipping = load(None, dump, rules=f'each_record(skip_when({condition}, "why"))')
    assert (deleting.deleted, skipping.deleted) == (ids, [])
    assert sorted([*skipping.documents, *ids]) == ["1", "2", "3", "4"]
    assert skipping.summary.skip_reasons == {"why": len(ids)}


def test_the_reason_is_the_condition_unless_one_is_given(dump):
    rules = 'each_record(skip_when("942n=0"))\neach_record(skip_when(all_of("942", "590")))'
    reasons = load(None, dump, rules=rules).summary.skip_reasons
    assert reasons == {"942n=0": 1, "all_of('942', '590')": 1}

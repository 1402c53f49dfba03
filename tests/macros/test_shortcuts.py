"""Each shortcut in a macro gives what the plain way gives."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bibdex import kit
from bibdex import macros as m
from bibdex.macros.hosts import _number_keys
from bibdex.testing import record, values
from support.running import indexer, write

TEXTS = st.sampled_from(["", "Owls.", " Food ", "Łódź", "<<The>> owl", "\x98Die \x9cEule", "a\\1"])
SUBFIELDS = st.lists(st.tuples(st.sampled_from("ax0369"), TEXTS), min_size=1, max_size=4)
FIELDS = st.lists(SUBFIELDS, min_size=1, max_size=3)


def subjects(fields):
    lines = ("=650  #0" + "".join(f"${code}{text}" for code, text in each) for each in fields)
    return record("\n".join(lines))


@given(FIELDS, st.booleans(), st.sampled_from([" ", "", "\\"]))
def test_all_values_of_data_fields_are_those_of_any_fields(fields, with_control, separator):
    options = {"control_subfields": with_control, "separator": separator}
    quick = m.extract_all_marc_values(**options)
    plain = m.extract_all_marc_values(from_tag="00A", **options)
    assert values(subjects(fields), quick) == values(subjects(fields), plain)


@given(st.lists(st.text("aZ 1-+.'ßŁé猫", max_size=120), min_size=1, max_size=4))
def test_a_filing_key_made_term_by_term_is_that_of_the_whole_heading(terms):
    heading = " — ".join(terms)
    key = "+".join(map(kit.filing_form, terms)).replace(" ", "-").upper()[:200]
    assert values("=001  1", m.literal(heading), m.with_filing_key) == [f"{key} {heading}"]


@pytest.mark.parametrize("marked", ["<<The >>owl", "\x98The \x9cowl", "\x88The \x89owl"])
def test_every_kind_of_non_sort_marker_is_looked_for(marked):
    steps = m.extract_marc("630a"), m.strip_marks, m.with_filing_key("630")
    assert values(f"=630  00$a{marked}", *steps) == ["OWL The owl"]


@given(st.text("aZ9_é猫().:/-!", max_size=12))
def test_a_record_key_has_the_characters_of_a_word(number):
    plain = re.findall(r"^((?:\([\w.:/-]+\))?[\w.:/-]+(?<!\.))\.*$", number.lower())
    assert _number_keys([number]) == plain


def test_indexers_with_other_abbreviations_do_not_share_trimmed_headings():
    rule, heading = (
        'to_field("x", extract_marc("110a"), trim_heading)',
        record("=110  2#$aOwl Xyz."),
    )
    stock = indexer(rule)
    assert stock.map_record(heading) == {"x": ["Owl Xyz"]}
    write("translation_maps/abbreviations.yaml", "Xyz.: true")
    assert indexer(rule).map_record(heading) == {"x": ["Owl Xyz."]}
    assert stock.map_record(heading) == {"x": ["Owl Xyz"]}


def test_a_rule_cannot_spoil_the_dates_that_are_kept_for_the_next_record():
    def spoil(record, found, context):
        found.append(0)

    loaded = "=008  190101d19281929"
    for _ in range(2):
        assert values(loaded, m.date_range("years"), spoil) == [1928, 1929, 0]

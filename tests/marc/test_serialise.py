"""The shortcut that marks up all of a record's fields at once must not show in its MARCXML."""

from unittest.mock import patch

from hypothesis import given
from hypothesis import strategies as st

from bibdex.marc import serialise

LEADER = "00000nam a2200000   4500"
TEXT = st.text('a1 &<>"\r\né猫\uffff', max_size=6)
SUBFIELDS = st.lists(st.tuples(st.sampled_from('ab0&<"'), TEXT), max_size=3)
DATA_FIELDS = st.tuples(
    st.sampled_from(["245", "880", "???", "FMT", "HOL852"]),
    st.builds(
        lambda indicators, subfields: indicators + "".join(f"\x1f{c}{v}" for c, v in subfields),
        st.sampled_from(["10", "  ", "a "]),
        SUBFIELDS,
    ),
)
CONTROL_FIELDS = st.tuples(st.sampled_from(["001", "008", "FMT"]), TEXT)


@given(st.lists(CONTROL_FIELDS, max_size=2), st.lists(DATA_FIELDS | CONTROL_FIELDS, max_size=4))
def test_all_fields_at_once_give_the_same_as_one_by_one(first, later):
    tags, fields = [tag for tag, _ in first + later], [field for _, field in first + later]
    with patch.object(serialise, "_data_fields_at_once", return_value=None):
        one_by_one = serialise.to_xml(LEADER, tags, fields)
    assert serialise.to_xml(LEADER, tags, fields) == one_by_one


def test_ordinary_fields_take_the_shortcut():
    assert "".join(serialise._data_fields_at_once(["245"], ["10\x1faA & B\x1fcC"])) == (
        '<datafield tag="245" ind1="1" ind2="0"><subfield code="a">A &amp; B</subfield>'
        '<subfield code="c">C</subfield></datafield>'
    )

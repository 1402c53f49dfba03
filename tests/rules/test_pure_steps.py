"""The mapper's shortcut for rules of pure steps must not show in a document."""

import pytest

from bibdex import RecordError
from bibdex.testing import record
from support.running import SAMPLE, indexer, process

RECORD = "=001  27\n=245  10$aCats\n=650  #0$aCats$xHumor"
EVERY_MACRO = """
from support.every_macro import every_step
for number, steps in enumerate(every_step()):
    to_field(f"field_{number}", *steps)
include("blacklight")
"""


def test_every_macro_gives_the_same_by_the_shortcut_as_step_by_step():
    quick = process(indexer(EVERY_MACRO), SAMPLE)
    timed = process(indexer(EVERY_MACRO, settings={"log.profile": True}), SAMPLE)
    assert quick.summary.written > 10
    assert quick.text == timed.text


def test_rules_with_the_same_spec_do_not_share_their_values():
    rules = """
    to_field(["a", "b"], extract_marc("245a"))
    to_field("c", extract_marc("245a"))
    each_record(lambda record, context: context.output["a"].append("x"))
    each_record(lambda record, context: context.output["c"].clear())
    to_field("d", extract_marc("245a"))
    """
    expected = {"a": ["Cats", "x"], "b": ["Cats"], "c": [], "d": ["Cats"]}
    assert indexer(rules).map_record(record(RECORD)) == expected


def test_a_none_is_dropped_and_a_default_stands_where_nothing_is_found():
    rules = """
    to_field("a", extract_marc("650ax", separator=None), transform({"Cats": 0}.get))
    to_field("b", extract_marc("245a", translation_map={"Cats": [None, "Pets"]}))
    to_field("c", extract_marc("100a", default="none"), append("!"))
    to_field("d", copyright_date("status"))
    """
    expected = {"a": [0], "b": ["Pets"], "c": ["none!"], "d": ["undetermined"]}
    assert indexer(rules).map_record(record(RECORD)) == expected


def test_an_edit_that_raises_names_its_rule_and_can_be_rescued():
    loaded = indexer("""
    to_field("a", extract_marc("245a"), transform(int))
    to_field("b", extract_marc("001"))
    """)
    with pytest.raises(RecordError, match=r"rule a \(rules.py:2\): ValueError"):
        loaded.map_record(record(RECORD))
    loaded.settings.store("mapping_rescue", lambda context, error: None)
    assert loaded.map_record(record(RECORD)) == {"b": ["27"]}
    loaded.settings.store(
        "mapping_rescue", lambda context, _: setattr(context, "output", {"c": []})
    )
    assert loaded.map_record(record(RECORD)) == {"c": [], "b": ["27"]}
    loaded.settings.store("mapping_rescue", lambda context, error: context.skip())
    assert loaded.map_record(record(RECORD)) is None

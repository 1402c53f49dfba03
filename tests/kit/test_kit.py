from pathlib import Path

import pytest

from bibdex import kit
from bibdex.macros import literal, unique
from bibdex.testing import record, values
from support.records import books, iso2709
from support.running import index, indexer

RECORD = "=650  #0$aDogs\n=650  #0$aCats\n=650  #0$aDogs"


@pytest.mark.parametrize("name", kit.__all__)
def test_each_name_is_documented(name):
    assert f"`{name}" in (Path(__file__).parents[2] / "docs/writing-macros.md").read_text()


def test_a_careless_edit_cannot_spoil_another_rules_finds():
    rules = """
        from bibdex.kit import *
        def sorted_in_place(found):
            found.sort()
            return found
        to_field("a", from_finds(value_finder("650a"), sorted_in_place))
        to_field("b", from_finds(value_finder("650a")), edit_all(sorted_in_place))
        to_field("c", from_finds(value_finder("650a")))
    """
    document = indexer(rules).map_record(record(RECORD))
    assert document["a"] == document["b"] == ["Cats", "Dogs", "Dogs"]
    assert document["c"] == ["Dogs", "Cats", "Dogs"]


def test_steps_in_turn_edit_the_earlier_values_too():
    steps = kit.in_turn(
        kit.from_finds(kit.value_finder("650a")), [unique, kit.edit_each(str.upper)]
    )
    assert values(RECORD, literal("Cats"), steps) == ["CATS", "DOGS"]


@pytest.mark.parametrize("settings", [{}, {"log.profile": True}, {"allow_duplicate_values": False}])
@pytest.mark.parametrize(
    ("read", "found", "unfound"),
    [
        ("[found[0].upper()]", ["DOGS"], None),
        ("found[0]", ["Dogs"], None),
        ("(each for each in found[1:2])", ["Cats"], None),
        ("len(found) or None", [3], None),
        ("found[:1] or ['none']", ["Dogs"], ["none"]),
    ],
)
def test_what_read_may_return_with_finds_and_without(read, found, unfound, settings):
    rule = f'to_field("x", from_finds(value_finder("650a"), lambda found: {read}))'
    data = books([1]) + iso2709(*(("650", f" 0$a{each}") for each in ("Dogs", "Cats", "Dogs")))
    documents = index(data, "from bibdex.kit import *", rule, settings=settings).documents
    assert [each.get("x") for each in documents] == [unfound, found]


def test_read_is_not_called_before_a_record_needs_it():
    rule = 'to_field("x", from_finds(value_finder("650a"), lambda found: found or sys.exit()))'
    loaded = indexer("import sys; from bibdex.kit import *", rule)
    assert loaded.map_record(record(RECORD)) == {"x": ["Dogs", "Cats", "Dogs"]}


def test_an_edit_may_return_text_and_is_not_given_a_lists_brackets():
    dogs = kit.from_finds(kit.value_finder("650a"), lambda found: [found[:1]])
    assert values(RECORD, dogs, kit.edit_each(str.upper)) == [["DOGS"]]
    assert values(RECORD, literal("a"), kit.expand_each(str.upper), kit.edit_all("-".join)) == ["A"]
    assert values(RECORD, literal("ab"), kit.expand_each(str.upper)) == ["AB"]


@pytest.mark.parametrize("items", ["aba", "abcdefghijka", [["a"], ["b"], ["a"]] * 4])
def test_deduplicated_takes_a_generator(items):
    expected = [each for place, each in enumerate(items) if each not in items[:place]]
    assert kit.deduplicated(each for each in items) == expected

from pathlib import Path

import pytest

from bibdex import kit
from bibdex.macros import literal, unique
from bibdex.testing import record, values
from support.running import indexer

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

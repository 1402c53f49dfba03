import json
import re
from pathlib import Path

import pytest

from bibdex import ConfigError, Indexer
from bibdex.testing import document
from support.running import SAMPLE, bibdex, config, indexer, write

CATS = "=001  1\n=245  10$aCats :$ba history\n=050  00$aQL737$b.C23\n=500  ##$aIndex."
DEFAULT = 'default_field("x", literal("default"))'
OWN = 'to_field("x", literal("own"))'
ADDING = 'each_record(lambda record, context: context.add_output("x", "own"))'
APPENDING = 'X = "x"\neach_record(lambda _, c: c.output.setdefault(X, []).append("own"))'
READING = 'each_record(lambda record, context: context.add_output("y", *context.output["x"]))'


@pytest.mark.parametrize(
    ("rules", "wanted"),
    [
        ([DEFAULT], {"x": ["default"]}),
        ([DEFAULT, OWN], {"x": ["own"]}),
        ([OWN, DEFAULT], {"x": ["own"]}),
        ([OWN, DEFAULT, OWN], {"x": ["own", "own"]}),
        ([DEFAULT, 'to_field("x", extract_marc("999"))'], {}),
        ([DEFAULT, 'to_field(["x", "y"], literal("own"))'], {"x": ["own"], "y": ["own"]}),
        ([DEFAULT, 'default_field("x", literal("more"))'], {"x": ["default", "more"]}),
        ([DEFAULT, 'remove_field("x")'], {}),
        ([DEFAULT, OWN, 'remove_field("x")'], {}),
        ([DEFAULT, 'replace_field("x", literal("new"))', OWN], {"x": ["new", "own"]}),
        ([DEFAULT, ADDING], {"x": ["own"]}),
        ([ADDING, DEFAULT], {"x": ["own"]}),
        ([DEFAULT, ADDING, APPENDING], {"x": ["own", "own"]}),
        ([DEFAULT, READING], {"x": ["default"], "y": ["default"]}),
        ([DEFAULT, READING, 'scratch_fields("x")'], {"y": ["default"]}),
    ],
)
def test_a_default_gives_way_to_a_librarys_own_rules(rules, wanted):
    assert document(indexer(*rules), CATS) == wanted


def test_a_replacement_stands_where_the_rule_that_counted_stood():
    between, last = 'to_field("y", literal("Y"))', 'replace_field("x", from_field("y"))'
    assert document(indexer(DEFAULT, between, OWN, last), CATS)["x"] == ["Y"]
    assert "x" not in document(indexer(DEFAULT, between, last), CATS)


def test_the_shelf_keys_follow_a_librarys_own_call_number():
    found = document(
        indexer('include("blacklight")', 'to_field("call_number_ssim", literal("Box 7"))'), CATS
    )
    assert found["shelf_key_ssi"] == ["other BOX 000000007"]
    key = 'to_field("shelf_key_ssi", literal("other BOX 000000007"))'
    own = document(indexer('include("blacklight")', key), CATS)
    assert own["reverse_shelf_key_ssi"] == found["reverse_shelf_key_ssi"]


def test_every_bundled_field_that_the_first_release_lacked_is_a_default():
    released = Path(__file__).with_name("released_fields.txt").read_text().split()
    names = Indexer.from_configs()._rulebook.field_names
    new = [name for name in names if name not in released]
    assert {"title_display_ss", "shelf_key_ssi"} <= set(new)
    assert set(released) <= set(names)
    rules = indexer('include("blacklight")', f'to_field({names!r}, literal("own"))')
    found = document(rules, CATS)
    assert {name: found[name] for name in new} == {name: ["own"] for name in new}
    assert found["title_tsim"] == ["Cats", "own"]


def test_check_says_which_defaults_gave_way():
    rules = config('include("blacklight")', 'to_field("notes_ssm", extract_marc("590a"))')
    said = bibdex("check", "-c", rules, SAMPLE).stdout
    assert re.search("Your rules take the place of the default rules for: notes_ssm\n", said)
    assert "default rules" not in bibdex("check", SAMPLE).stdout


def test_a_default_has_one_name():
    with pytest.raises(ConfigError, match=r"rules.py:\d+: default_field takes one field's name"):
        indexer('default_field(["x", "y"], literal("own"))')


def test_holdings_fields_are_missed_only_where_there_is_a_layout():
    bare = write("bare.mrk", f"=LDR  00000nam a2200000 a 4500\n{CATS}\n".replace("#", " "))
    for configs, is_missed in ([], False), (["-c", "blacklight", "-c", "mfhd"], True):
        found = json.loads(bibdex("check", *configs, bare, "--json").stdout)
        assert ("items_ssm" in found["fields_without_values"]) == is_missed
        bibdex("report", *configs, bare, "-o", "report.html")
        assert ("items_ssm (" in Path("report.html").read_text()) == is_missed

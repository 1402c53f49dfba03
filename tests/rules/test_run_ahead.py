"""The mapper's shortcut for the leading bundled rules must not show in any result."""

import pytest

from bibdex.rules.mapping import Mapper
from support.records import book, books, iso2709
from support.running import SAMPLE, index, indexer, process, rejects

EVENTFUL = """
def act(step):
    def run(record, values, context):
        number = int(record["001"].data)
        values.append(number * step)
        if number % 50 == step:
            raise ValueError(f"step {step}")
        if number % 50 == step + 15:
            context.skip(f"step {step}")
        if number % 50 == step + 30:
            context.delete(f"step {step}")
        context.count("steps")
    return run

for step in range(12):
    to_field(f"f{step}", act(step))
    if step == 5:
        to_field("id", extract_marc("001"))
"""


def outcome(caplog, data):
    caplog.clear()
    settings = {"rejects.file": "rejects.jsonl", "rejects.overwrite": True}
    result = index(data, EVENTFUL, settings=settings)
    messages = [each.getMessage() for each in caplog.records if each.levelname != "INFO"]
    return result.text, vars(result.summary), rejects(result.summary), messages


@pytest.mark.parametrize("rules_ahead", [5, 9, 13])
def test_failures_skips_and_deletes_are_the_same(rules_ahead, monkeypatch, caplog):
    damaged = iso2709(("001", "499"), ("245", "1$aOne indicator"))
    data = books(range(70)) + b"not a record\x1d" + damaged + books(range(70, 300))
    plain = outcome(caplog, data)
    monkeypatch.setattr(Mapper, "_is_built_in", lambda _, rule: rule.place < rules_ahead)
    assert outcome(caplog, data) == plain
    assert (plain[1]["failed"], plain[1]["skipped"], plain[1]["deleted"]) == (73, 72, 72)


def test_the_bundled_config_gives_the_same_documents(monkeypatch):
    ahead = process(indexer('include("blacklight")'), SAMPLE).documents
    monkeypatch.setattr(Mapper, "_is_built_in", lambda *_: False)
    assert process(indexer('include("blacklight")'), SAMPLE).documents == ahead != []


def test_a_librarys_rules_get_one_record_at_a_time():
    rules = """
        include("blacklight")
        current = []
        each_record(lambda record, context: current.append(record["001"].data))
        for number in range(20):
            to_field(f"f{number}", lambda record, values, context: values.append(current[-1]))
    """
    assert index(book("a") + book("b"), rules).column("f19") == ["a", "b"]


def test_a_macro_that_is_given_a_librarys_variable_waits_for_its_record():
    rules = """
        seen = set()
        for number in range(9):
            to_field(f"f{number}", extract_all_marc_values(), delete_if(seen), literal("."))
        each_record(lambda record, context: seen.add(record["245"]["a"]))
    """
    assert index(book(1, "Same") + book(2, "Same"), rules).column("f0") == ["Same", ".", "."]


def test_an_error_among_joined_extractions_names_its_own_rule(monkeypatch):
    monkeypatch.setattr(Mapper, "_is_built_in", lambda *_: True)
    rules = """
        to_field("a", extract_marc("245a"))
        to_field("b", extract_marc("245a"), transform(int))
        to_field("id", extract_marc("001"))
    """
    (failure,) = rejects(index(book(7), rules).summary)
    assert failure["reason"].startswith("rule b (rules.py:3)")
    assert failure["id"] == "7"


def test_extractions_read_a_record_that_a_rule_has_made():
    rules = """
        import copy
        @each_record
        def retitle(record, context):
            context.source_record = copy.copy(record)
            context.source_record["245"]["a"] = "New"
        to_field("a", extract_marc("245a"))
        to_field("a", extract_marc("001"))
    """
    assert index(book(7), rules).documents == [{"a": ["New", "7"]}]

import pytest

from bibdex import Indexer, RecordError
from bibdex.testing import document, record
from support.records import book, books
from support.running import config, index, indexer, process, rejects, write

RECORD = "=001  27\n=245  10$aCats\n=650  #0$aCats$xHumor"


def mapped(*rules, **settings):
    return indexer(*rules, settings=settings).map_record(record(RECORD))


def test_rules_run_in_order_and_a_repeated_name_appends():
    document = mapped("""
        to_field("b", extract_marc("245a"), extract_marc("650x"), append("!"))
        to_field(["a", "b"], literal(1))
        to_field("none", extract_marc("999a"))
        to_field("b", extract_marc("001"))
    """)
    assert list(document.items()) == [("b", ["Cats!", "Humor!", 1, "27"]), ("a", [1])]


def test_a_decorated_function_is_the_last_step_and_the_clipboard_is_shared():
    document = mapped("""
        @each_record
        def remember(record, context):
            context.clipboard["id"] = record["001"].data

        @to_field("x", extract_marc("245a"), first_only)
        def add_id(record, values, context):
            values.append(context.clipboard["id"])
    """)
    assert document == {"x": ["Cats", "27"]}


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, {"x": ["a", "", "a"]}),
        ({"allow_nil_values": True}, {"x": ["a", "", None, "a"]}),
        ({"allow_duplicate_values": "false"}, {"x": ["a", ""]}),
        ({"allow_empty_fields": True}, {"x": ["a", "", "a"], "y": []}),
    ],
)
def test_settings_decide_what_a_field_keeps(settings, expected):
    rules = """
        to_field("x", literal("a"), literal(""), literal(None))
        to_field("y", extract_marc("999a"))
        to_field("x", literal("a"))
    """
    assert mapped(rules, **settings) == expected


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ('record["245"]["a"] = "Dogs"', ["a", "Dogs", "Cats"]),
        ('record.remove_fields("650")', ["a", "Cats"]),
        ('record["650"].tag = "651"', ["a", "Cats"]),
        ('record.leader[6] = "g"', ["g", "Cats", "Cats"]),
        (
            'record.add_field(Field("650", [" ", "0"], [Subfield("a", "x\\x1fy")]))',
            ["a", "Cats", "Cats", "x y"],
        ),
    ],
)
def test_later_rules_see_what_each_record_changed(change, expected):
    rule = 'to_field("{}", extract_marc("LDR[6]:245a:650a", allow_duplicates=True))'
    step = f"from pymarc import *\n@each_record\ndef change(record, context):\n    {change}"
    document = mapped(rule.format("before"), step, rule.format("after"))
    assert document == {"before": ["a", "Cats", "Cats"], "after": expected}


def test_map_record_leaves_the_callers_record_alone():
    given = record(RECORD)
    indexer("each_record(lambda record, context: record.remove_fields('245'))").map_record(given)
    assert "245" in given


def test_skip_lets_the_rule_finish_and_no_later_one_run():
    rules = """
        to_field("x", lambda r, v, context: context.skip("odd") if int(r["001"].data) % 2 else None,
                      lambda r, v, context: context.count("finished"))
        each_record(lambda record, context: context.count("later"))
    """
    summary = index(books(range(5)), rules).summary
    assert (summary.written, summary.skip_reasons) == (3, {"odd": 2})
    assert summary.counters == {"finished": 5, "later": 3}
    assert mapped("each_record(lambda record, context: context.skip())") is None


def test_the_context_knows_where_the_record_stands():
    rule = "to_field('x', lambda r, values, c: values.append(c.record_inspect))"
    loaded = indexer("to_field('id', extract_marc('001'), prepend('b'))", rule)
    result = process(loaded, write("a.mrc", book(7)), write("b.mrc", book(8)))
    assert result.column("x")[1] == "<record #2 (b.mrc #1), source_id:8 output_id:b8>"


FAILING = """
    def divide(value):
        return 1 // 0

    to_field("x", extract_marc("001"), transform(divide))
    to_field("y", literal("later"))
"""


def test_a_rule_that_raises_names_its_line_and_the_cause():
    with pytest.raises(RecordError, match=r"rule x \(rules.py:5\): ZeroDivisionError.*rules.py:3"):
        mapped(FAILING)


def test_mapping_rescue_loses_only_that_rules_values():
    def rescue(context, error):
        context.add_output("error", type(error).__name__)

    assert mapped(FAILING, mapping_rescue=rescue) == {
        "error": ["ZeroDivisionError"],
        "y": ["later"],
    }


def test_several_configs_form_one_list_and_may_replace_or_remove_a_field():
    config(
        "to_field(['a', 'b'], literal(1))",
        "to_field('c', literal(2))",
        "to_field('d', literal(3))",
        name="lib/base.py",
    )
    first = config("include('base.py')", "replace_field('c', literal(4))", name="lib/first.py")
    second = config("include('lib/base.py')", "remove_field('a')", name="second.py")
    document = Indexer.from_configs(first, second).map_record(record(RECORD))
    assert list(document.items()) == [("b", [1]), ("c", [4]), ("d", [3])]


def test_two_libraries_macros_folders_are_not_confused():
    indexers = []
    for name in ("north", "south"):
        write(f"{name}/macros/own.py", f"NAME = {name!r}")
        path = config(
            "from macros.own import NAME", "to_field('x', literal(NAME))", name=f"{name}/c.py"
        )
        indexers.append(Indexer.from_configs(path))
    assert [each.map_record(record(RECORD))["x"] for each in indexers] == [["north"], ["south"]]


def test_a_step_may_use_settings_maps_and_specs_as_it_runs():
    write("translation_maps/pets.yaml", "Cats: Felines")
    rules = """
        @to_field("x")
        def step(record, values, context):
            values += [settings["own.key"], TranslationMap("pets")["Cats"]]
            values += extract_marc_from(record, "650ax", separator="-")
    """
    assert mapped(rules, **{"own.key": 5}) == {"x": [5, "Felines", "Cats-Humor"]}


def test_process_takes_records_and_open_files():
    with write("in.mrc", book(1)).open("rb") as file:
        assert process(indexer(), file, [record(RECORD)]).column("id") == ["1", "27"]


def test_a_rule_that_exits_fails_its_record_and_does_not_end_the_run():
    rule = "import sys; each_record(lambda record, context: context.position == 1 and sys.exit())"
    summary = index(books([1, 2]), rule).summary
    assert (summary.failed, summary.written) == (1, 1)


def test_every_later_rule_sees_a_record_that_a_rule_has_replaced():
    rules = """
        from bibdex.testing import record as typed
        each_record(lambda record, context: setattr(context, "source_record", typed("=001  new")))
        to_field("own", lambda record, values, context: values.append(record["001"].data))
        to_field("spec", extract_marc("001"))
    """
    assert index(book("old"), rules).documents == [{"own": ["new"], "spec": ["new"]}]


def test_a_function_that_adjusts_the_id_runs_for_a_delete_and_a_failure():
    class Writer(list):
        put = delete = list.append

    rules = """
        each_record(delete_marked_records)
        to_field("id", extract_marc("001"))
        to_field("x", extract_marc("001"), transform(int))
        finish = lambda context: context.output["id"].insert(0, "lib-" + context.output["id"][0])
        adjust_id(lambda record, context: finish(context))
    """
    summary = index(
        book(1, status="d") + book("bad"), rules, settings={"writer": (seen := Writer())}
    ).summary
    assert (seen, rejects(summary)[0]["id"]) == (["lib-1"], "lib-bad")


def test_a_list_of_steps_stands_for_those_steps():
    loaded = indexer("""
        tidy = [trim_punctuation, (fold_case, [append("!")])]
        to_field("x", [extract_marc("245a"), tidy], prepend("¡"))
        to_field("y", literal(1))
        replace_field("y", first_of([extract_marc("245a"), tidy]), [])
    """)
    assert document(loaded, "=245  10$aCats /") == {"x": ["¡cats!"], "y": ["cats!"]}

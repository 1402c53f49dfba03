"""Configs whose functions change the id or a default field without saying so."""

import pytest

from bibdex.testing import document
from support.exports import bib, export, load
from support.records import book
from support.running import ID_AND_TITLE, index, indexer

NOTE = "=001  1\n=500  ##$aIndex."
COMPUTED = 'each_record(lambda r, context: context.add_output("_".join(["notes", "ssm"]), "Own"))'
DELETE = bib(2, status="d", kind="t")  # which has no 245


@pytest.mark.parametrize("remark", ["", "# TODO: notes_ssm", '"""About notes_ssm."""', 'x = "my_notes_ssm"'])  # fmt: skip
def test_a_function_adds_to_a_default_field_whatever_the_comments_say(remark, caplog):
    loaded = indexer('include("blacklight")', COMPUTED, remark)
    assert (document(loaded, NOTE)["notes_ssm"], caplog.messages) == (["Index.", "Own"], [])


def test_a_config_that_names_the_field_keeps_its_result_and_is_warned(caplog):
    rules = 'each_record(lambda record, context: context.add_output("notes_ssm", "Own"))'
    catalogue = load(None, export("in", bib(1, "500 ##$aIndex."), bib(2)), rules=rules)
    assert [each["notes_ssm"] for each in catalogue.documents.values()] == [["Own"], ["Own"]]
    assert catalogue.summary.warnings == {"undeclared values for notes_ssm": 1}
    assert 'remove_field("notes_ssm")' in caplog.text


@pytest.mark.parametrize(
    ("rules", "notes"),
    [
        ('default_field("notes_ssm", literal("Own"))', ["Index.", "Own"]),
        (f'remove_field("notes_ssm")\n{COMPUTED}', ["Own"]),
    ],
)
def test_the_declarations_that_the_warning_names_are_not_warned_of(rules, notes, caplog):
    found = document(indexer('include("blacklight")', rules), NOTE)
    assert (found["notes_ssm"], caplog.messages) == (notes, [])


def deleting(*lines, before=""):
    rules = "\n    ".join(["@each_record\ndef function(record, context):", *lines])
    return load(None, export("in", DELETE, bib(1)), rules=f"{before}\n{rules}")


@pytest.mark.parametrize(
    "line",
    [
        'context.logger.debug("%s %s", context.output["id"], title)',
        'context.output["label_ssi"] = [context.output["id"][0] + title]',
        'key = context.output.get("id")[0]; context.add_output("label_ssi", key, title)',
        'print(str(record), context.output, context.output["id"])',
        'context.output.update({"label_ssi": [context.output["id"][0] + title]})',
        'seen = {}; seen["id"] = context.output["id"][0]; seen[context.output["id"][0]] = 1',
        'label = context.output["id"][0]; label += title',
        'label = "{}{}".format(context.output["id"], context)',
        'seen = []; seen.append(context.output["id"])',
    ],
)
def test_a_function_that_only_reads_the_id_does_not_stop_a_delete(line):
    catalogue = deleting('title = record["245"]["a"]', line)
    assert (catalogue.summary.ok, catalogue.deleted) == (True, ["2"])
    assert catalogue.summary.warnings == {"error ignored in finding an id": 1}


@pytest.mark.parametrize(
    "line",
    [
        'context.output["id"] = [new]',
        'context.output["id"][0] = new',
        'ids = context.output["id"]; ids.insert(0, new); ids.pop()',
        'name = "id"; context.output[name] = [new]',
        'context.output.update({"id": [new]})',
        'del context.output["id"]; context.add_output("id", new)',
        'put(context, "id", new)',
        'document = context.output; document["id"] = [new]',
        'list.insert(context.output["id"], 0, new); list.pop(context.output["id"])',
    ],
)
def test_a_function_that_may_write_the_id_still_runs_for_a_delete_and_may_fail_it(line):
    put = "put = lambda context, name, value: context.output.update({name: [value]})"
    assert deleting('new = "lib-" + record["001"].data', line, before=put).deleted == ["lib-2"]
    failing = deleting('new = record["245"]["a"]', line, before=put)
    assert (failing.summary.failed, failing.deleted) == (1, [])


@pytest.mark.parametrize(("word", "warnings"), [("each_record", 2), ("adjust_id", 0)])
def test_a_function_that_changes_the_id_reaches_deletes(word, warnings, caplog):
    rules = f'{word}(lambda record, c: c.output["id"].insert(0, "lib-" + c.output["id"].pop()))'
    catalogue = load(None, export("in", DELETE, bib(1)), rules=rules)
    assert ([*catalogue.documents], catalogue.deleted) == (["lib-1"], ["lib-2"])
    assert caplog.text.count("Declare it with adjust_id") == warnings


def test_a_change_of_id_by_way_of_a_helper_is_noticed(caplog):
    rules = """
        finish = lambda context: context.output.update(id=["lib-" + context.output["id"][0]])
        each_record(lambda record, context: finish(context))
    """
    assert [*load(None, export("in", bib(1)), rules=rules).documents] == ["lib-1"]
    assert "rules.py:3) changes the id" in caplog.text


def test_an_id_that_comes_by_way_of_the_clipboard_still_reaches_a_delete(caplog):
    rules = """
        remove_field("id")
        each_record(lambda record, context: context.clipboard.update(key=record["001"].data))
        to_field("id", lambda record, values, context: values.append(context.clipboard["key"]))
    """
    assert load(None, export("in", DELETE), rules=rules).deleted == ["2"]
    assert "Declare it with adjust_id" in caplog.text


def test_other_functions_do_not_run_for_a_delete(capsys):
    load(None, export("in", DELETE, bib(1)), rules="each_record(lambda r, c: print('ran', c.position))")  # fmt: skip
    assert capsys.readouterr().err == "ran 2\n"


@pytest.mark.parametrize(
    ("line", "warnings"), [("pass", 0), ('context.clipboard["n"] = number', 1)]
)
def test_a_function_before_the_id_is_warned_of_if_it_leaves_a_note_for_a_delete(line, warnings):
    rules = f"""
        @each_record
        def function(record, context):
            number = record["001"].data
            {line}
    """
    summary = index(
        book(2, status="d"), "each_record(delete_marked_records)", rules, ID_AND_TITLE
    ).summary
    assert (summary.deleted, summary.warnings["undeclared change of id"]) == (1, warnings)

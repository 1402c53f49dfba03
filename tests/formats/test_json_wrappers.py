import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bibdex.errors import BibdexError, RecordError
from bibdex.formats import marc_json
from bibdex.formats.chunks import ParseOptions
from support.records import book, json_book
from support.running import ID_AND_TITLE, index, indexer, process, rejects

TITLE = 'Café {"leader": ["x"]} \\'


def stored(key, as_text=False, **more):
    """A model-written record, wrapped as FOLIO's source-record storage does it."""
    record = json_book(
        key, TITLE, ensure_ascii=False, sort_keys=True, indent=1 if as_text else None
    )
    raw = json_book(key, "As it arrived") if key % 2 else book(key).decode()
    parsed = {"id": f"u{key}", "content": record if as_text else json.loads(record)}
    wrapper = {"id": f"u{key}", "rawRecord": {"id": "r", "content": raw}, "parsedRecord": parsed}
    return wrapper | {"externalIdsHolder": {"instanceHrid": "h"}, "deleted": False} | more


def lines(values):
    return "".join(json.dumps(each, ensure_ascii=False) + "\n" for each in values)


def page(values, **layout):
    return json.dumps({"sourceRecords": values, "totalRecords": len(values)}, **layout)


WRAPPERS = {
    "object": stored,
    "string": lambda key: stored(key, as_text=True),
    "other": lambda key: {"n": key, "tags": [{"a": 1}], "marc": json.loads(json_book(key, TITLE))},
    "other string": lambda key: {"id": key, "content": json_book(key, TITLE)},
}
LAYOUTS = {
    "lines": lines,
    "array": json.dumps,
    "indented": lambda values: "\n".join(json.dumps(each, indent=2) for each in values),
    "page": page,
    "indented page": lambda values: page(values, indent=2, sort_keys=True),
    "pages": lambda values: "\n".join([page([]), page(values[:1]), page(values[1:]), page([])]),
    "nested": lambda values: json.dumps({"info": {"errors": [{}]}, "hits": {"hits": values}}),
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("wrapper", WRAPPERS)
def test_each_wrapped_record_is_read_once(wrapper, layout):
    result = index(LAYOUTS[layout]([*map(WRAPPERS[wrapper], [1, 2, 3])]))
    assert (result.column("id"), result.column("title_tsim")) == (["1", "2", "3"], [TITLE] * 3)
    assert (result.summary.read, result.summary.ok, result.summary.warnings) == (3, True, {})


def read(blocks):
    """Return each record's 001, and None for each failure or error."""
    found = []
    try:
        for raw in marc_json.frame(blocks):
            try:
                found.append(marc_json.parse(raw, ParseOptions(), []).first("001"))
            except RecordError:
                found.append(None)
    except BibdexError:
        found.append(None)
    return found


@pytest.mark.parametrize("wrap", [stored, lambda key: json.loads(json_book(key))])
def test_no_cut_of_a_page_passes_for_whole(wrap):
    data = page([wrap(1), wrap(2)]).encode()
    assert read([data]) == ["1", "2"]
    assert [size for size in range(1, len(data)) if None not in read([data[:size]])] == []


@pytest.mark.parametrize("layout", ["lines", "page", "indented page"])
def test_a_file_of_many_blocks_is_read_whole(layout):
    values = [stored(key, note="x" * 400_000 * (key == 700)) for key in range(1500)]
    data = LAYOUTS[layout](values).encode()
    blocks = (data[at : at + 50_001] for at in range(0, len(data), 50_001))
    assert read(blocks) == [*map(str, range(1500))]


@pytest.mark.parametrize(
    ("opens", "between", "ends"), [("", "\n", ""), ('{"records":[', ",", "]}")]
)
@given(data=st.data())
def test_damage_in_one_wrapper_costs_no_other(opens, between, ends, data):
    texts = [json.dumps(stored(key)) for key in range(5)]
    start = data.draw(st.integers(0, len(texts[2])))
    junk = data.draw(st.text('{}[]",:\\x', max_size=3))
    texts[2] = texts[2][:start] + junk + texts[2][start + data.draw(st.integers(0, 9)) :]
    found = read([(opens + between.join(texts) + ends).encode()])
    assert {"0", "1", "3", "4"} <= set(found)
    assert len(found) >= 5


def test_a_wrapper_with_no_record_fails_and_a_reject_can_be_replayed():
    unparsed = {"id": "u9", "rawRecord": {"content": "junk"}, "errorRecord": {}}
    fussy = "each_record(lambda record, context: 1 / (record['001'].data != '2'))"
    summary = index(page([{"id": "u0"}, stored(1), unparsed, stored(2, True)]), fussy).summary
    assert (summary.written, summary.failed) == (1, 3)
    assert "source record 'u9' has no MARC-in-JSON" in rejects(summary)[1]["reason"]
    assert process(indexer(), summary.reject_file).column("id") == ["2"]


def test_what_the_wrapper_says_of_the_record_is_not_lost():
    values = [stored(1, deleted=True), stored(2, True, state="DELETED"), stored(3, state="OLD")]
    result = index(lines(values), "each_record(delete_marked_records)", ID_AND_TITLE)
    assert (result.column("id"), result.summary.deleted) == ([], 2)
    assert result.summary.skip_reasons == {"old version": 1}


def test_an_empty_page_is_an_empty_input():
    summary = index(page([])).summary
    assert (summary.ok, summary.warnings) == (True, {"empty input": 1})


def test_a_wrapper_with_no_record_fails_in_a_list_of_any_name():
    result = index(json.dumps({"hits": [stored(1), {"id": "u2"}, stored(3)]}))
    assert (result.column("id"), result.summary.failed) == (["1", "3"], 1)

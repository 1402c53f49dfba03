"""Alma's tags of over three characters, and codes of over one."""

import json
from pathlib import Path

import pytest

from support.exports import bib, document_of, export, json_record, load
from support.running import bibdex

FIELDS = ["HLD 0#$8h1$<created>2019$bmain$=odd", "HLD866 41$av.1", "HOLSP ##$atrue"]


@pytest.mark.parametrize(
    ("spec", "found"),
    [
        ("<HOLSP>a", ["true"]),
        ("<HLD866>|4*|a", ["v.1"]),
        ("HLD<created>", ["2019"]),
        ("HLD<=>", ["odd"]),
        ("HLDc", None),
        ("HLD^8<created><=>", ["main"]),
        ("HLDb{$<created>=2019}", ["main"]),
        ("HLDb{$<updated>}", None),
    ],
)
def test_a_spec_names_them_in_angle_brackets(spec, found):
    assert (
        document_of(None, *FIELDS, rules=f'to_field("x", extract_marc("{spec}"))').get("x") == found
    )


def test_a_spec_without_brackets_keeps_its_meaning_and_warns_where_the_data_has_the_tag(caplog):
    dump = export("in", bib(1, *FIELDS), bib(2, FIELDS[0]))
    catalogue = load(None, dump, rules='to_field("x", extract_marc("HLD866a"))')
    assert catalogue.documents["1"]["x"] == ["h1"]
    assert catalogue.summary.warnings == {"spec like a long tag": 1}
    assert "write <HLD866>a" in caplog.text


def test_a_step_and_the_stored_record_have_them():
    rules = 'to_field("x", lambda record, values, context: values.append(record["HLD"]["created"]))'
    document = document_of(None, *FIELDS, "852 ##$xprivate$<created>2020", rules=rules)
    assert document["x"] == ["2019"]
    assert '<subfield code="created">2020</subfield>' in document["marc_ss"][0]
    assert 'tag="HOLSP"' in document["marc_ss"][0]


def test_convert_keeps_them_in_xml_and_json_and_warns_for_binary():
    record = bib(1, *FIELDS)
    bibdex("convert", export("in", record, kind="json"), "-o", "out.xml")
    assert "warning" not in bibdex("convert", "out.xml", "-o", "out.json").stderr
    assert json.loads(Path("out.json").read_text()) == json.loads(json_record(record))
    assert "HLD866 has a tag or code too long" in bibdex("convert", "in", "-o", "out.mrc").stderr

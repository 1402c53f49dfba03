"""The quick reading of plain MARCXML must never differ from the XML parser's."""

from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bibdex.errors import RecordError
from bibdex.formats import marcxml
from bibdex.formats.chunks import ParseOptions
from bibdex.formats.marcxml import read_plain
from support.records import xml_book

INDENTED = """<m:record xmlns:m='http://www.loc.gov/MARC21/slim' type="Bibliographic">\r
  <m:leader>00000nam a2200000 a 4500</m:leader>\r
  <m:controlfield tag='001'>1</m:controlfield>\r
  <m:datafield ind1=' ' ind2='0' tag='650'>\r
    <m:subfield code='a'>Cats &amp; d&#xF6;gs</m:subfield>\r
    <m:subfield code='x'> </m:subfield>\r
    <m:subfield code='z'>Łódź</m:subfield>\r
  </m:datafield>\r
  <m:controlfield tag='FMT'>BK</m:controlfield>\r
</m:record>"""
PLAIN = [xml_book(1, "Cats & <dogs>"), xml_book(1, prefix="marc"), INDENTED]
INSERTS = [
    *"<>/&'\" \r\n\t\x1e\x1f\x1b\xa0\ufffe:=a1",
    *("", "</", "/>", "m:", "&#31;", "&#xD800;", "&#13;", "&nbsp;", "&amp;lt;", "]]>"),
    *("<!-- a -->", "<![CDATA[<]]>", "<i>b</i>", "<?a?>", ' code="b"', '<subfield code="b">'),
    *("</subfield>", "</datafield>", "<leader>x</leader>", '<subfield code="c"/>'),
]


def outcome(xml):
    repairs = []
    try:
        view = marcxml.parse(xml.encode(), ParseOptions(), repairs)
    except RecordError as error:
        return str(error)
    return view.leader, view.tags, view.fields, repairs


def by_the_parser(xml):
    with patch.object(marcxml, "read_plain", lambda raw, text: None):
        return outcome(xml)


@pytest.mark.parametrize("xml", PLAIN)
def test_what_exporters_write_is_plain(xml):
    assert (*read_plain(xml.encode(), xml), []) == by_the_parser(xml)


@settings(max_examples=1500)
@given(xml=st.sampled_from(PLAIN), insert=st.sampled_from(INSERTS), data=st.data())
def test_a_damaged_record_is_read_as_the_parser_reads_it(xml, insert, data):
    start = data.draw(st.integers(0, len(xml)))
    damaged = xml[:start] + insert + xml[start + data.draw(st.integers(0, 3)) :]
    assert outcome(damaged) == by_the_parser(damaged)

import io
import itertools
import tracemalloc

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bibdex.errors import RecordError
from bibdex.formats.chunks import ParseOptions, Unreadable
from bibdex.formats.table import FORMATS
from support.records import aleph_book, book, collection, iso2709, json_book, mrk_book, xml_book
from support.running import ID_AND_TITLE, index, indexer, process, rejects, write

GOOD = book(2)
LONG = iso2709(("001", "2"), ("245", "10$aTitle 2"), *[("500", "  $a" + "x" * 9000)] * 12)


def with_length(record, change):
    return b"%05d" % (len(record) + change) + record[5:]


@pytest.mark.parametrize(
    ("second", "kind"),
    [
        (with_length(GOOD, 1), "wrong lengths"),
        (with_length(GOOD, -1), "wrong lengths"),
        (b"00000" + GOOD[5:], "wrong lengths"),
        (b"     " + GOOD[5:], "wrong lengths"),
        (GOOD[:12] + b"00099" + GOOD[17:], "wrong lengths"),
        (GOOD.replace(b"245001200002", b"245001100003"), "wrong lengths"),
        (LONG, "wrong lengths"),
        (
            iso2709(("001", "2"), ("520", "  $a" + "x" * 11000), ("245", "10$aTitle 2")),
            "wrong lengths",
        ),
        (b"\r\n" + GOOD, "padding between records"),
        (b"\0\0  " + GOOD, "padding between records"),
        (GOOD[:-1], "missing terminator"),
        (GOOD[:-1] + b"\n", "missing terminator"),
        (with_length(GOOD[:12] + b"00048" + GOOD[17:23] + GOOD[24:], 0), "bad leader"),
        (GOOD[:22] + b"\x02" + GOOD[23:], "bad leader"),
        (iso2709(("001", "2"), ("245", "1$aTitle 2")), "bad indicators"),
        (iso2709(("001", "2"), ("245", "$aTitle 2")), "bad indicators"),
        (iso2709(("001", "2"), ("245", "10Title 2")), "text outside a subfield"),
        (iso2709(("001", "2"), ("245", "10$$aTitle 2")), "bad subfield code"),
        (iso2709(("001", "2"), ("245", "10$áTitle 2")), "bad subfield code"),
        (iso2709(("001", "2"), ("245", "10$aTitle\x072")), "control character"),
        (iso2709(("001", "2"), ("245", "10$aTitle\x1d2")), "stray terminator"),
        (iso2709(("001", "2"), ("245", "10$aTitle\x1e2")), "stray terminator"),
        (iso2709(("001", "$a2"), ("245", "10$aTitle 2")), "subfield in a control field"),
        (iso2709(("001", "2"), ("2 !", "  $ax"), ("245", "10$aTitle 2")), "bad tag"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_damaged_binary_record_is_repaired_with_one_warning(second, kind):
    result = index(book(1) + second + book(3))
    assert result.documents == [{"id": [n], "title_tsim": [f"Title {n}"]} for n in "123"]
    assert result.summary.warnings == {kind: 1}


def test_what_is_odd_but_legal_draws_no_warning():
    data = iso2709(
        ("FMT", "BK"), ("001", "1"), ("008", "short"), ("CAT", "  $Lx$a"), ("245", "10$aT")
    )
    out_of_order = GOOD[:24] + GOOD[36:48] + GOOD[24:36] + GOOD[48:]
    result = index(data + out_of_order + b"\n")
    assert (result.column("title_tsim"), result.summary.warnings) == (["T", "Title 2"], {})


@pytest.mark.parametrize(
    "data",
    [
        book(1) + book(2)[:-5],
        collection(xml_book(1), xml_book(2))[:-60],
        f"[{json_book(1)},{json_book(2)}"[:-9],
    ],
)
def test_a_truncated_last_record_is_rejected_never_indexed_in_part(data):
    result = index(data)
    assert result.column("id") == ["1"]
    assert [(each["position"], each["id"]) for each in rejects(result.summary)] == [(2, "2")]


@pytest.mark.parametrize(
    ("old", "new", "titles"),
    [
        ("Title 2", "R & D", ["R & D"]),
        ("Title 2", "a&nbsp;b", ["a\xa0b"]),
        ("Title 2", "1 < 2", ["1 < 2"]),
        ("Title 2", "a\x07b&#x1F;c", ["a b c"]),
        ("Title 2", "H\x1bb2\x1bsO", ["H₂O"]),
        (' tag="245"', "", []),
        (' ind1="1"', "", ["Title 2"]),
        ("a 4500", "", ["Title 2"]),
    ],
)
def test_a_damaged_xml_record_is_repaired(old, new, titles):
    result = index(collection(xml_book(1), xml_book(2).replace(old, new), xml_book(3)))
    assert result.column("id") == ["1", "2", "3"]
    assert result.column("title_tsim") == ["Title 1", *titles, "Title 3"]
    assert result.summary.warnings


@pytest.mark.parametrize("lost", ["</record>", "<record>", "</datafield>", "<datafield"])
def test_an_xml_record_that_has_lost_a_tag_is_rejected(lost):
    result = index(collection(xml_book(1), xml_book(2).replace(lost, ""), xml_book(3)))
    assert (result.column("id"), result.summary.failed) == (["1", "3"], 1)


def test_markup_in_a_subfield_keeps_all_its_text():
    assert index(xml_book(1).replace("Title 1", "a <i>b</i> c")).column("title_tsim") == ["a b c"]


def test_strict_makes_a_repair_a_failure():
    result = index(book(1) + with_length(GOOD, 1), settings={"marc_source.strict": True})
    assert result.column("id") == ["1"]
    assert rejects(result.summary)[0]["reason"].startswith("needs repair: wrong lengths")


def test_after_a_few_warnings_of_a_kind_the_rest_are_counted(caplog):
    assert index(with_length(GOOD, 1) * 40).summary.warnings == {"wrong lengths": 40}
    assert caplog.text.count("(id 2): wrong lengths") == 5


def test_no_entity_is_loaded_or_expanded():
    secret = write("secret", "swordfish").resolve().as_uri()
    laughs = "".join(f'<!ENTITY l{n} "{f"&l{n - 1};" * 10}">' for n in range(1, 10))
    doctype = f'<!DOCTYPE c [<!ENTITY e SYSTEM "{secret}"><!ENTITY l0 "ha">{laughs}]>'
    result = index(doctype + collection(xml_book(1).replace("Title 1", "&e;&l9;")))
    assert result.column("title_tsim") == ["&e;&l9;"]
    assert result.summary.warnings == {"bad XML": 1}


@pytest.mark.parametrize(
    "deep",
    [xml_book(1).replace("Title 1", "<i>" * 5000), json_book(1).replace('"1"', "[" * 50_000, 1)],
)
def test_deep_nesting_fails_one_record(deep):
    other = xml_book(2) if deep[0] == "<" else "\n" + json_book(2)
    assert index(deep + other).column("id")[-1] == "2"


class Endless(io.RawIOBase):
    """A record's start, 200 MB with no terminator, and then a sound record."""

    def __init__(self):
        self.blocks = itertools.chain([book(1)[:40]], [b"x" * 65536] * 3200, [b"\x1d" + book(2)])

    def read1(self, _):
        return next(self.blocks, b"")

    def read(self, size):
        self.blocks = itertools.chain([(first := next(self.blocks))[size:]], self.blocks)
        return first[:size]


def test_a_record_past_the_size_limit_is_refused_in_bounded_memory():
    loaded = indexer(ID_AND_TITLE)
    tracemalloc.start()
    result = process(loaded, Endless())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.column("id") == ["2"]
    assert "over the limit of 16 MB" in rejects(result.summary)[0]["reason"]
    assert peak < 80 << 20


BUILDERS = {
    "binary": book,
    "xml": lambda key: xml_book(key).encode(),
    "json": lambda key: json_book(key).encode() + b"\n",
    "json indented": lambda key: json_book(key, indent=1).encode() + b",\n",
    "mrk": lambda key: mrk_book(key).encode(),
    "aleph": lambda key: aleph_book(key).encode(),
}
NASTY = st.sampled_from(
    [b"\x1d", b"\x1e", b"\x1f", b"\n", b"<", b"&", b'"', b"{", b"}", b"\xff", b"0"]
)


def read_all(kind, blocks):
    known = FORMATS[kind.split()[0]]
    for raw in known.frame(blocks):
        try:
            yield (
                None if isinstance(raw, Unreadable) else known.parse(raw, ParseOptions(), []).fields
            )
        except RecordError:
            yield None


@pytest.mark.parametrize("kind", BUILDERS)
@given(data=st.data())
def test_damage_never_costs_a_neighbour_wherever_the_blocks_fall(kind, data):
    build = BUILDERS[kind]
    victim = build(3)
    ending = len(victim) - len(victim.rstrip(b",\n"))  # which parts it from the next
    start = data.draw(st.integers(0, len(victim) - ending))
    end = data.draw(st.integers(start, min(start + 12, len(victim) - ending)))
    damaged = victim[:start] + data.draw(NASTY | st.binary(max_size=6)) + victim[end:]
    head, rest = build(1), build(2) + damaged + build(4) + build(5)
    size = data.draw(st.integers(1, 200))
    read = list(read_all(kind, [head, *(rest[at : at + size] for at in range(0, len(rest), size))]))
    for key in (1, 2, 4, 5):
        assert [str(key), f"10\x1faTitle {key}"] in read
    assert len(read) >= 5
    assert read == list(read_all(kind, [head, rest]))


@given(st.lists(st.tuples(st.integers(0, 700), st.binary(max_size=3)), max_size=8))
def test_counts_add_up_and_every_failure_is_kept(edits):
    data = bytearray(b"".join(map(book, range(10))))
    for place, replacement in edits:
        data[70 + place : 71 + place] = replacement
    summary = index(bytes(data)).summary  # which checks the sum
    assert summary.failed == (len(rejects(summary)) if summary.reject_file else 0)
    assert summary.written >= 10 - 2 * len(edits)


def test_a_mrk_record_whose_leader_line_is_damaged_is_not_joined_to_the_one_before():
    result = index(mrk_book(1) + mrk_book(2).replace("=LDR", "=6DR"))
    assert result.column("id") == ["1", "2"]
    assert len(result.documents) == 2


def test_a_character_reference_never_becomes_a_subfield_code():
    data = iso2709(("245", "10$&#97;Title"))
    assert index(data, "to_field('x', extract_marc('245'))").column("x") == ["#97;Title"]


def test_two_damaged_records_that_have_run_together_are_not_indexed_as_one():
    result = index(book(1) + book(2)[:-1] + b"?" + book(3)[9:] + book(4))
    assert (result.column("id"), result.summary.failed) == (["1", "4"], 1)


@pytest.mark.parametrize(
    "data",
    [
        collection(xml_book(1)).removesuffix("</collection>"),
        collection(xml_book(1)).replace("</collection>", "<record><lea"),
        collection(xml_book(1)).replace("</collection>", "<html><body>502</body></html>"),
        xml_book(1) + "<record xmlns=",
        collection(xml_book(1)) + json_book(2),
        collection(xml_book(1)) + '<OAI-PMH><error code="badResumptionToken"/></OAI-PMH>',
        f"[{json_book(1)},",
        f"[{json_book(1, indent=1)}",
        f'{json_book(1)}\n{{"leader":',
    ],
)
def test_a_file_that_is_cut_between_records_or_goes_on_as_another_is_no_success(data):
    result = index(data)
    assert (result.column("id"), result.summary.ok) == (["1"], False)


@pytest.mark.parametrize(("opens", "closes"), [("<!--", "-->"), ("<![CDATA[", "<![CDATA[x]]>")])
def test_a_stray_comment_mark_swallows_no_record(opens, closes):
    records = [xml_book(n) for n in range(5)]
    records[1], records[3] = records[1].replace("Title", opens), records[3].replace("Title", closes)
    result = index(collection(*records))
    assert result.summary.read == 5
    assert {"0", "2", "3", "4"} <= set(result.column("id"))


@pytest.mark.parametrize(
    "data",
    [
        (xml_book(1) + xml_book(2)).replace("</record><record>", ""),
        aleph_book(1) * 2,
    ],
)
def test_text_records_that_have_run_together_fail(data):
    assert "two leaders" in rejects(index(data).summary)[0]["reason"]


def test_aleph_may_give_the_leader_again_as_a_control_field():
    again = '</leader><controlfield tag="LDR">^^^^^nam^^2200000^a^4500</controlfield>'
    result = index(xml_book(1).replace("</leader>", again))
    assert (result.column("id"), result.summary.warnings) == (["1"], {})


@pytest.mark.parametrize(
    ("data", "kind"),
    [
        (mrk_book(1)[:-4], "no line end"),
        (aleph_book(1)[:-4], "no line end"),
        (mrk_book(1) + "=500  10$aA note\n", "blank line"),
        (mrk_book(1).rstrip() + "\n=001  2\n", "repeated 001"),
        (xml_book(1).replace("</subfield>", "</subfield>more"), "text outside a subfield"),
    ],
)
def test_what_may_be_a_loss_draws_a_warning(data, kind):
    assert index(data).summary.warnings == {kind: 1}


@pytest.mark.parametrize("colon", [": ", " : ", "\t:"])
def test_a_code_repeated_in_one_json_object_loses_no_value(colon):
    record = json_book(1, separators=(",", colon))
    repeated = record.replace('{"a"', f'{{"a"{colon}"First", "a"').replace('"1"}', '"2"}')
    result = index(f"{record}\n{repeated}\n")
    assert result.column("title_tsim") == ["Title 1", "First", "Title 1"]
    assert result.summary.warnings == {"bad JSON": 1}


def test_a_json_field_with_two_lists_of_subfields_fails_and_is_kept():
    result = index(json_book(1).replace('"subfields"', '"subfields": [{"a": "x"}], "subfields"'))
    assert "'subfields' is repeated" in rejects(result.summary)[0]["reason"]


def test_fields_of_one_length_that_the_directory_lists_out_of_order_keep_their_tags():
    record = iso2709(("001", "1"), ("245", "10$aTitle"), ("500", "  $aNotes"))
    swapped = record[:36] + record[48:60] + record[36:48] + record[60:]
    assert index(swapped).column("title_tsim") == ["Title"]


def test_a_sound_binary_record_is_read_as_recovery_would_read_it(monkeypatch):
    def parts(raw):
        repairs = []
        view = FORMATS["binary"].parse(raw, ParseOptions(), repairs)
        return view.leader, list(view.tags), list(view.fields), repairs

    records = [book(1, "Cats"), book(2, "Cafe\u0301 猫")]
    quick = [parts(raw) for raw in records]
    monkeypatch.setattr("bibdex.formats.iso2709._sound_tags", lambda *_: None)
    assert [parts(raw) for raw in records] == quick

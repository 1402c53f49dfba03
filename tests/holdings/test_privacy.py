"""Private data reaches no field of the bundled config. All the records are model-written."""

import json
import re
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bibdex import ConfigError, Indexer
from bibdex.testing import document
from bibdex.tools.systems import SYSTEMS
from support.exports import bib, document_of, export, load, mfhd, objects
from support.privacy import MARK, PRIVATE, with_880
from support.running import bibdex, config, indexer, process

# For each system: its id, a copy that is shown, and copies or parts of them that are not.
COPIES = {
    None: ([], []),
    "alma": (
        ["852 0#$bmain$cstacks$8h1", "876 ##$0h1$pShown"],
        [f"876 ##$0h1$p2$x{MARK}$c{MARK}$d{MARK}", f"PRT ##$8p1$b{MARK}$9Not Available", f"ABC ##$a{MARK}",
         f"541 ##$a{MARK}$8h1", f"561 ##$a{MARK}$8h1", f"583 ##$a{MARK}$0h1"],
    ),
    "evergreen": (
        ["901 ##$c1", "852 4#$bmain$pShown"],
        [f"852 4#$bmain$p{MARK}$xhidden", f"852 4#$bmain$p2$y{MARK}", f"905 ##$u{MARK}"],
    ),
    "folio": (
        ["952 ff$cmain$mShown"],
        [f"952 ff$cmain$m{MARK}$t1", f"952 ff$c{MARK}$t1", f"856 40$uhttps://example.org/{MARK}$t1"],
    ),
    "koha": (["999 ##$c1", "952 ##$bmain$pShown"], [f"952 ##$p2$x{MARK}$g{MARK}$z{MARK}"]),
    "mfhd": (["852 ##$bmain", "876 ##$pShown"], [f"877 ##$p2$e{MARK}", f"866 41$av.1$x{MARK}"]),
    "sierra": (["907 ##$a.b10000011", "945 ##$iShown"], [f"945 ##$i2$p{MARK}$n{MARK}"]),
    "symphony": (["999 ##$iShown$mmain"], [f"999 ##$i2$o.STAFF. {MARK}$p{MARK}"]),
}  # fmt: skip
OF_A_HOLDINGS_RECORD = [f"{tag} ##$a{MARK}" for tag in (500, 520, 541, 561, 583, 650, 700, 990)]
HIDING = 'holdings_from("852", id="8", library="b", location="c", hidden="$c=STAFF")'


@cache
def indexer_for(system):
    return Indexer.from_configs("blacklight_date_range", *filter(None, [system]))


def test_every_system_is_tried():
    assert set(COPIES) == {None, *SYSTEMS}


@pytest.mark.parametrize("system", COPIES)
@settings(max_examples=25)
@given(data=st.data())
def test_a_marker_in_each_private_place_is_in_no_field(system, data):
    shown, hidden = COPIES[system]
    lines = [*PRIVATE, *hidden]
    in_two_scripts = data.draw(st.sets(st.sampled_from(lines)))
    lines = [
        each
        for number, line in enumerate(data.draw(st.permutations(lines)), 1)
        for each in (with_880(line, number) if line in in_two_scripts else [line])
    ]
    records = [bib(1, *shown, "500 ##$aShown.", *data.draw(st.permutations(lines)))]
    if system in ("evergreen", "mfhd", "symphony"):
        joined = data.draw(st.permutations([*OF_A_HOLDINGS_RECORD, *PRIVATE, "852 ##$bannex"]))
        records.append(mfhd(1, 1, *joined))
    result = process(indexer_for(system), export("in", *records))
    (found,) = result.documents
    assert [name for name, values in found.items() if MARK.lower() in str(values).lower()] == []
    assert "Shown." in found["notes_ssm"]
    assert ("Shown" in found.get("barcode_ssim", [])) == bool(system)


def test_the_markers_would_be_seen():
    whole = document_of(None, *PRIVATE, rules='to_field("whole", serialized_marc("xml"))')
    assert whole["whole"][0].count(MARK) == "".join(PRIVATE).count(MARK)


@pytest.mark.parametrize(("indicator", "shown"), [("1", "abh"), ("#", "a"), ("0", "")])
def test_a_donors_address_and_price_need_to_be_marked_as_not_private(indicator, shown):
    (stored,) = document_of(None, f"541 {indicator}#$aa!$bb!$hh!")["marc_ss"]
    assert "".join(re.findall("(.)!", stored)) == shown


@pytest.mark.parametrize(("link", "stays"), [("a", False), ("x", False), ("p", True), ("c", True)])
def test_a_private_note_takes_the_rest_of_itself_and_no_heading(link, stays):
    found = document_of(None, f"541 0#$81.1\\{link}$aA", f"500 ##$81.2\\{link}$aLinked", "500 ##$82\\a$aB")  # fmt: skip
    assert found["notes_ssm"] == (["Linked", "B"] if stays else ["B"])


def test_a_hidden_holdings_record_takes_all_its_fields_and_the_others_keep_theirs():
    def holding(number, place, word):
        link = f"856 40$6880-0{number}$uhttps://example.org/{word}"
        other_script = f"880 40$6856-0{number}$uhttps://example.org/{word}2"
        return mfhd(1, None, f"506 ##$a{word}", f"852 ##$bmain$c{place}", link, other_script, f"876 ##$p{word}")  # fmt: skip

    records = (
        bib(1),
        holding(1, "STAFF", MARK),
        holding(2, "ref", "open"),
        holding(3, "STAFF", MARK),
    )
    rules = f'{HIDING}\nitems_from("876", barcode="p")'
    found = load("symphony", export("in", *records), rules=rules).documents["1"]
    assert MARK not in str(found)
    assert (found["notes_ssm"], found["barcode_ssim"]) == (["open"], ["open"])
    assert found["url_fulltext_ssim"] == ["https://example.org/open", "https://example.org/open2"]


@pytest.mark.parametrize(
    "rules", [HIDING, 'hide_fields("852{$c=STAFF}")', 'keep_private("852{$c=STAFF}")']
)
def test_an_embedded_holding_takes_the_fields_that_name_it(rules):
    found = document_of(
        "alma",
        f"506 ##$a{MARK}$8221",
        "506 ##$aOpen$8222",
        f"561 ##$a{MARK}$0221",
        f"856 40$uhttps://example.org/{MARK}$8221.1",
        "650 #0$aOwls$0221",
        "852 ##$bmain$cstacks$8222",
        "852 ##$bmain$cSTAFF$8221",
        f"866 41$a{MARK}",
        *with_880(f"856 40$uhttps://example.org/{MARK}$8221", 1),
        f"876 ##$0221$p{MARK}",
        "876 ##$0222$p1",
        rules=rules,
    )
    assert MARK not in str(found)
    assert (found["notes_ssm"], found["subject_ssim"]) == (["Open"], ["Owls"])
    assert (found["barcode_ssim"], found["access_ssim"]) == (["1"], ["At the library"])


def test_an_embedded_holdings_history_is_public_only_if_it_is_marked_so():
    notes = "561 ##$aBought$8221", "561 1#$aMarked$8221", "561 ##$aThe bib's", "500 ##$aSigned$8221"
    found = document_of("alma", *notes, "852 ##$bmain$8221")
    assert found["notes_ssm"] == ["Marked", "The bib's", "Signed"]


def test_a_hidden_field_takes_its_880s_from_every_rule():
    rules = 'hide_fields("590")\nto_field("all", extract_all_marc_values)'
    lines = *with_880(f"590 ##$a{MARK}", 1), f"880 ##$6590-00$a{MARK}", *with_880("500 ##$aKept", 2)
    found = document_of(None, *lines, rules=rules)
    assert (MARK in str(found), str(found["all"]).count("Kept")) == (False, 2)


def test_a_field_that_is_linked_to_a_hidden_one_is_for_a_librarys_own_rules_alone():
    rules = 'hide_fields("583")\nto_field("own", extract_marc("500a"))'
    found = document_of(None, f"500 ##$81.1\\a$a{MARK}", "583 1#$81.2\\a$aAction", rules=rules)
    assert (found.pop("own"), MARK in str(found)) == ([MARK], False)


def test_hiding_the_880s_leaves_their_partners():
    found = document_of(None, "500 ##$6880-01$aKept", f"880 ##$6500-01$a{MARK}", rules='hide_fields("880")')  # fmt: skip
    assert found["notes_ssm"] == ["Kept"]


def test_only_the_rules_below_the_declaration_in_its_own_file_get_the_public_record():
    rule = 'to_field("{}", extract_marc("561a", default="none"))'.format
    config(rule("included"), name="other.py")
    loaded = indexer(rule("above"), "use_public_record()", 'include("other.py")', rule("below"))
    assert document(loaded, "=561  0#$aA") == {"above": ["A"], "included": ["A"], "below": ["none"]}


def test_what_a_library_keeps_private_is_still_there_for_its_own_rules():
    rules = 'keep_private("500{$5=XxU}:866z:099:960s")\nto_field("own", extract_marc("500a:960s"))'
    lines = f"099 ##$a{MARK}", f"500 ##$a{MARK}$5XxU", "852 ##$bmain", f"866 41$av.1$z{MARK}"
    found = document_of("mfhd", *lines, "876 ##$p1", f"960 ##$aKept$s{MARK}2", rules=rules)
    assert found.pop("own") == [MARK, f"{MARK}2"]
    assert (MARK in str(found), "Kept" in found["marc_ss"][0]) == (False, True)


def test_a_subfield_cannot_be_both_private_and_in_a_layout():
    with pytest.raises(ConfigError, match=r"keep_private names 952 \$p, but items_from shows it"):
        indexer('include("koha")', 'keep_private("952p")')


def test_a_field_that_a_function_adds_to_a_joined_record_is_public():
    adding = """
        from pymarc import Field, Subfield
        @each_record
        def edit(record, context):
            record["561"]["a"] += " edited"
            record.add_field(Field("500", "  ", [Subfield("a", "Added")]))
        include("blacklight")
        include("mfhd")
    """
    holding = mfhd(2, 1, f"500 ##$a{MARK}", f"561 ##$a{MARK}", "852 ##$bmain")
    (found,) = process(indexer(adding), export("in", bib(1), holding)).documents
    assert (found["notes_ssm"], MARK in str(found)) == (["Added"], False)


@pytest.mark.parametrize(
    "change",
    [
        "record.fields.sort(key=lambda field: field.tag)",
        '[setattr(field, "tag", "500") for field in record.get_fields("590")]',
    ],
)
def test_a_function_that_rearranges_a_joined_record_shows_nothing(change):
    rules = f"each_record(lambda record, context: {change})", 'include("blacklight")'
    hidden = "852 ##$cSTAFF", f"590 ##$a{MARK}", f"856 40$uhttp://{MARK}", f"866 41$a{MARK}"
    records = (
        bib(1, *with_880(f"561 0#$a{MARK}", 1)),
        mfhd(2, 1, *hidden),
        mfhd(3, 1, "852 ##$cref"),
    )
    (found,) = process(indexer(*rules, 'include("mfhd")', HIDING), export("in", *records)).documents
    assert (MARK in str(found), found["location_ssim"]) == (False, ["ref"])


def test_a_holdings_records_links_do_not_reach_the_bibs_fields():
    own = "561 1#$81\\a$aKept", *with_880("500 ##$aNote", 1), *with_880("856 40$uhttp://a", 2)
    private = "852 ##$bmain", f"583 0#$81.1\\a$a{MARK}", f"500 ##$6880-01$a.STAFF. {MARK}"
    hidden = "852 ##$cSTAFF", *with_880(f"856 40$uhttp://{MARK}", 2)
    records = bib(1, *own), mfhd(2, 1, *private), mfhd(3, 1, *hidden)
    found = load("mfhd", export("in", *records), rules=HIDING).documents["1"]
    assert (found["notes_ssm"], found["url_fulltext_ssim"]) == (["Kept", "Note"], ["http://a"])
    assert (MARK in str(found), found["marc_ss"][0].count('"880"')) == (False, 2)


def test_a_field_is_not_hidden_because_its_880_has_other_indicators():
    lines = "600 10$6880-01$aRoe", "880 14$6600-01$aРоу"
    assert document_of(None, *lines, rules='hide_fields("600|*4|")')["subject_ssim"] == [
        "Roe",
        "Роу",
    ]


@pytest.mark.parametrize("spec", ["880", "008[0-5]"])
def test_keep_private_refuses_what_it_cannot_do(spec):
    with pytest.raises(ConfigError, match=r"rules.py:2: .*(hide_fields|not positions)"):
        indexer(f"keep_private({spec!r})")


def test_a_layout_for_some_856s_leaves_the_other_links():
    rules = 'portfolios_from("856{$9}", url="u", hidden="$9=off")'
    links = "856 42$uhttps://example.org/toc", f"856 40$uhttps://example.org/{MARK}$9off"
    found = document_of(None, *links, rules=rules)
    assert [each["url"] for each in objects(found, "links")] == ["https://example.org/toc"]


def test_explain_says_what_is_not_public_and_gives_the_same_document():
    dump = export("in", bib(1, "541 ##$aFriends$h25.00", "561 0#$aA sale"))
    found = json.loads(bibdex("explain", dump, "--json").stdout)
    assert found["private"] == ["part of 541: $h 25.00", "561 0  $a A sale"]
    assert found["document"] == json.loads(bibdex(dump).stdout)
    assert "not public: part of 541" in bibdex("explain", dump).stdout

import base64
import doctest
import io
import re

import pymarc
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree
from stdnum import isbn

import bibdex
from bibdex import macros as m
from bibdex import testing
from bibdex.rules.steps import Macro
from bibdex.testing import document, record, values
from support.every_macro import every_step
from support.running import indexer

TITLE = "=245  10$aCats"
DOCUMENTED = [getattr(m, name) for name in m.__all__] + [
    bibdex.TranslationMap,
    bibdex.MarcExtractor,
]


@pytest.mark.parametrize("member", DOCUMENTED, ids=lambda member: member.__name__)
def test_the_examples_in_docstrings_hold(member):
    names = {**vars(m), **vars(testing), member.__name__: member, "TITLE": TITLE, "re": re}
    examples = doctest.DocTestParser().get_doctest(member.__doc__, names, member.__name__, None, 0)
    assert examples.examples or not isinstance(member, Macro)
    assert doctest.DocTestRunner().run(examples).failed == 0


def applied(step, *given_values):
    return values(TITLE, m.literal(list(given_values)), m.flatten, step)


TRIMMED = {
    "Cats. /": "Cats", "etc.": "etc", "1999.": "1999", "日本語.": "日本語", "a ; /": "a ;", "a,,": "a,",
    "[Cats] :": "Cats", "[Cats.]": "Cats.", "[Cats :]": "Cats :", "Cats]": "Cats", "[s.n.],": "s.n.",
    "/": "", "Cats.\n": "Cats", "Koryo\u0306.": "Koryo\u0306", "a\xa0": "a\xa0", "": "",
}  # fmt: skip
UNTRIMMED = [
    "Jr.",
    "Smith, J.",
    "U.S.A.",
    "Cats...",
    "Cats .",
    "Cats =",
    "(Cats).",
    "[Cats].",
    "a [b]",
    "[a] [b]",
    "[]",
]


def test_trim_punctuation_is_trajects():
    assert applied(m.trim_punctuation, *TRIMMED, *UNTRIMMED, None) == [
        *TRIMMED.values(),
        *UNTRIMMED,
        None,
    ]


@pytest.mark.parametrize(
    ("step", "before", "after"),
    [
        (
            m.trim_heading,
            [
                "Li, Bo.",
                "1945-.",
                "Washington, D.C.",
                "Smith, É.",
                "[Cats.]",
                "And...",
                "\u200fكتاب /\u200f",
            ],
            ["Li, Bo", "1945-", "Washington, D.C.", "Smith, É.", "Cats", "And...", "كتاب"],
        ),
        (m.default("x"), [None], [None]),
        (m.strip, ["\xa0a\u3000", None], ["a", None]),
        (m.split(" "), [" a  b", ""], ["a", "b"]),
        (m.split(" "), ["a\xa0b\u3000c\x1cd\0e\t\n\v\f\rf"], ["a\xa0b\u3000c\x1cd\0e", "f"]),
        (m.gsub("a", lambda match: rf"\1{match.start()}"), ["aba"], [r"\10b\12"]),
        (m.sub(re.compile("[a-z]"), lambda match: match[0].upper()), ["ab"], ["Ab"]),
        (m.split(re.compile("(-)")), ["a-b"], ["a", "-", "b"]),
        (m.split(""), ["ab"], ["a", "b"]),
        (m.gsub(".", r"[\0]\n"), ["a.b"], [r"a[.]\nb"]),
        (m.gsub(re.compile("(?P<x>a)"), r"\k<x>\k<x>"), ["ab"], ["aab"]),
        (m.delete_if("concatenate"), ["cat", "concatenate"], ["cat"]),
        (m.select({"a": 1}), ["a", "b"], ["a"]),
        (m.select(str.isdigit), ["1", "b"], ["1"]),
        (m.transform(str.upper, list), ["a"], [["A"]]),
        (m.unique, [{"a": 1}, {"a": 1}], [{"a": 1}]),
        (m.join(), [], []),
        (m.sort(reverse=True), [1, None, 3], [3, 1]),
        (m.capture(r"\d+", every=True), ["1 and 22", "none"], ["1", "22"]),
        (m.fold_accents, ["ガ हिंदी t\ufe20s\ufe21"], ["ガ हिंदी ts"]),
        (
            m.normalize_isbn(10),
            ["978-0-306-40615-7", "9791090636071", "0306406153", "none"],
            ["0306406152"],
        ),
        (
            m.normalize_isbn(keep_invalid=True),
            ["080442957x : $5", "0306406153"],
            ["9780804429573", "0306406153"],
        ),
        (m.isbn_qualifier, ["0306406152", "0306406152 (v. 1) (pbk.)"], ["v. 1 ; pbk."]),
        (m.normalize_issn, ["0028-0836", "0028-0837"], ["0028-0836"]),
        (
            m.normalize_lccn,
            ["2001-000002", " 79139101 /AC/r932", "sn 85-2", "junk"],
            ["2001000002", "79139101", "sn85000002"],
        ),
        (m.normalize_oclc, ["(OCOLC)5", "(OCoLC)ocl7123", "on0012x", "123"], ["5", "123", "12"]),
        (
            m.lc_hierarchy,
            ["E185.6", "MLCS 83/1"],
            ["E - History of the Americas (General)", "E - History of the Americas (General)|E185"],
        ),
    ],
    ids=repr,
)
def test_a_transformation(step, before, after):
    assert applied(step, *before) == after


@pytest.mark.parametrize(
    ("step", "shelf"),
    [
        (
            m.lc_shelf_key,
            [
                "Q1 .N2",
                "QA9 .B4",
                "QA76 .A25",
                "QA76 .A3 v.2",
                "QA76.A3 v.10",
                "QA76.5 .A1",
                "QA76.73 .P98",
                "QA760",
            ],
        ),
        (
            m.dewey_shelf_key,
            ["005.1 B25", "005.1 B3", "005.13/3", "050", "823 A9 v.2", "823 A9 v.10"],
        ),
    ],
)
def test_shelf_keys_sort_in_shelf_order(step, shelf):
    keys = applied(step, *shelf)
    assert len(set(keys)) == len(shelf)
    assert keys == sorted(keys)


LINKED = "=100  1#$6880-01$aSmith, J.,$eauthor.\n=245  14$6880-02$aThe cat :$bstory /$cMe."


@pytest.mark.parametrize(
    ("text", "step", "expected"),
    [
        (
            "=650  #0$aCats.\n=650  #0$aCats",
            m.extract_marc("650a", trim_punctuation=True),
            ["Cats"],
        ),
        ("=650  #0$aa\n=650  #0$aa", m.extract_marc("650a", allow_duplicates=True), ["a", "a"]),
        (
            "=650  #0$aa\n=650  #0$ab",
            m.extract_marc("650a", first=True, translation_map={"b": "x"}, default="None."),
            ["None."],
        ),
        ("=008  short", m.extract_marc("008[35-37]", default="x"), ["x"]),
        ("=650  #0$a$xb", m.extract_marc("650ax:650a"), [" b", ""]),
        (
            "=001  1\n=100  1#$aa$0b\n=500  ##\n=900  ##$ac",
            m.extract_all_marc_values(from_tag="001"),
            ["1", "a b"],
        ),
        ("=100  1#$aa$0b", m.extract_all_marc_values(separator=None), ["a", "b"]),
        ("=100  1#$aa$0b", m.extract_all_marc_values(separator="\\"), ["a\\b"]),
        ("=035  ##$aocn12x$a(OCoLC) 77$a(OCOLC)5$a(OCoLC)ocl7123$a123$aon12", m.oclcnum, ["12"]),
        (LINKED, m.marc_sortable_author, ["Smith, J., author.   cat story Me."]),
        ("=001  1", m.marc_sortable_author, [""]),
        ("=245  19$aCat\n=880  10$6245-01$cx", m.marc_sortable_title, ["Cat"]),
        ("=245  10$kPapers,", m.marc_sortable_title, ["Papers"]),
        ("=245  14$aHē agora", m.marc_sortable_title, ["agora"]),
        ("=245  15$aHoĭ agora", m.marc_sortable_title, ["agora"]),
        ("=245  12$aL'été", m.marc_sortable_title, ["été"]),
        ("=245  13$aL'été", m.marc_sortable_title, ["été"]),
        (LINKED, m.extract_marc_filing_version("245"), ["cat : story / Me."]),
        (LINKED, m.extract_marc_filing_version("245b"), ["story /"]),
        (
            "=001  1\n=130  4#$aThe cat\n=246  14$aThe dog",
            m.extract_marc_filing_version("001:130a:246a"),
            ["1", "cat", "The dog"],
        ),
        ("=041  0#$agerdeu$aund$azxx$amul", m.marc_languages, ["German", "Multiple languages"]),
        (
            "=490  1#$6880-01$aA\n=490  0#$aBooks ;\n=880  1#$6490-01$aБ",
            m.marc_series_facet,
            ["Books"],
        ),
        (
            "=048  ##$aqq01$aka$2marcmusperf",
            m.marc_instrument_codes_normalized,
            ["qq01", "qq", "ka"],
        ),
        ("=048  ##$aqq01", m.marc_instrumentation_humanized, []),
        ("=050  00$aMLCS 83/1$aqa76", m.marc_lcc_to_broad_category, ["Unknown"]),
        (
            "=060  00$aWB 100$aPZ.7",
            m.marc_lcc_to_broad_category(default=None),
            ["Medicine", "Language & Literature"],
        ),
        (
            "=651  #0$aSt. Louis (Mo.)\n=651  #0$aFrance.$zWashington, D.C.",
            m.marc_geo_facet,
            ["St. Louis (Mo.)", "France", "Washington, D.C."],
        ),
        (
            "=651  #0$aFrance.$yRevolution, 1789$y1945-\n=651  #0$yWar, 1812.\n=650  #0$yTo 146 B.C.",
            m.marc_era_facet,
            ["To 146 B.C.", "France: Revolution, 1789", "1945-", "War, 1812"],
        ),
        ("=650  #0$6880-01$xOnly\n=651  #0$aU.S.", m.marc_lcsh_formatted, ["Only", "U.S."]),
        (
            "=600  10$aA$d1900$vMaps.",
            m.marc_lcsh_formatted(subdivison_separator="--", other_separator="_"),
            ["A_1900--Maps"],
        ),
        (
            "=711  2#$eSteering Committee$jed.$4http://id.loc.gov/vocabulary/relators/aut",
            m.relator_labels,
            ["Editor", "Author"],
        ),
        (
            "=856  40$uhttp://a.example$ujavascript:alert(1)\n=856  42$uhttp://b.example",
            m.marc_links,
            ["http://a.example"],
        ),
        (
            "=700  1#$6880-02$aB\n=700  1#$6880-01$aA\n=700  1#$aC\n=880  1#$6700-01$aА\n=880  1#$6700-02$aБ\n=880  1#$6700-00$aЯ",
            m.vernacular_pairs("700"),
            ["B = Б", "A = А", "C", "Я"],
        ),
        (
            "=650  #7$a{{{{7*7}}}}$2fast",
            m.template("{{ a }}/{{ first['2'] }}/{{ ind2 }}{{ b }}", "650"),
            ["{{{{7*7}}}}/fast/7"],
        ),
        (
            TITLE,
            m.when(lambda record, context: "245" in record, m.literal(1), m.literal(2)),
            [1, 2],
        ),
        (TITLE, m.first_of(m.literal(""), m.extract_marc("999a")), []),
    ],
    ids=lambda value: repr(value) if callable(value) else "",
)
def test_a_macro_that_reads_the_record(text, step, expected):
    assert values(text, step) == expected


def test_templates_and_from_field_see_the_document_so_far():
    rules = """
        to_field("title", extract_marc("245a"), literal("Dogs"))
        to_field("x", from_field("title"), template("{{ title }} of {{ every.title | length }}{{ missing }}"))
    """
    assert document(indexer(rules), TITLE)["x"] == ["Cats", "Dogs", "Cats of 2"]


def test_a_template_cannot_reach_into_python():
    with pytest.raises(bibdex.RecordError, match="unsafe"):
        document(indexer("to_field('x', template('{{ a.__class__.__mro__ }}', '245'))"), TITLE)


def test_binary_is_base64_in_lines_and_never_corrupt():
    (text,) = values("=001  1\n=245  10$aCafé " + "x" * 50, m.serialized_marc(format="binary"))
    assert [len(line) for line in text.split("\n")] == [60, 60, 32, 0]
    assert pymarc.Record(base64.b64decode(text))["245"]["a"].startswith("Café")
    long = "=500  ##$a" + "x" * 10_000
    with pytest.raises(bibdex.RecordError, match="field 500 takes 10,005 bytes"):
        values(long, m.serialized_marc(format="binary"))
    (raw,) = values(long, m.serialized_marc("binary", binary_escape=False, allow_oversized=True))
    assert raw[24:36] == "500000000000"


TEXTS = st.text(max_size=12) | st.text('-;=()[]./ 0129uv&<"', max_size=16) | st.just("Began with ")
TAGS = "020 035 041 043 048 050 100 110 130 240 245 260 264 338 362 490 502 600 648 650 651 700 856 880"
DATA_FIELDS = st.builds(
    pymarc.Field,
    st.sampled_from(TAGS.split()),
    st.lists(st.sampled_from(' 01349"'), min_size=2, max_size=2),
    st.lists(st.builds(pymarc.Subfield, st.sampled_from('abcehkuvyz246&"'), TEXTS), max_size=4),
)
FIXED = st.builds(
    "{}{}{}".format,
    st.just("190101"),
    st.sampled_from("bcdeimnpqrsu| "),
    st.text("0129u- |²", max_size=9),
)
CONTROL_FIELDS = st.builds(pymarc.Field, st.sampled_from(["001", "007", "008"]), data=TEXTS | FIXED)
RECORDS = st.builds(pymarc.Record, fields=st.lists(CONTROL_FIELDS | DATA_FIELDS, max_size=8))


@pytest.fixture(scope="module")
def steps():

    return every_step()


@given(RECORDS)
def test_no_macro_raises_on_an_odd_record(steps, odd):
    for chain in steps:
        assert None not in values(odd, *chain)


@given(RECORDS)
def test_marcxml_always_parses_and_has_its_namespace(odd):
    root = etree.fromstring(
        values(odd, m.serialized_marc(format="xml"))[0].encode("utf-8", "replace")
    )
    assert root.tag == "{http://www.loc.gov/MARC21/slim}record"
    assert [len(element) for element in root[1:]] == [len(field.subfields) for field in odd.fields]


def test_a_mistake_in_a_typed_record_is_not_mended_in_silence():
    with pytest.raises(bibdex.RecordError, match="bad indicators in 245"):
        record("=245  $aCats")


@given(st.from_regex(r"(97[89])?[0-9]{8,9}", fullmatch=True).filter(lambda stem: len(stem) != 11))
def test_isbns_are_judged_and_converted_as_stdnum_does_it(stem):
    for number in [stem + check for check in "0123456789X"[: 10 if len(stem) == 12 else 11]]:
        expected = [isbn.to_isbn13(isbn.compact(number))] if isbn.is_valid(number) else []
        expected += [isbn.to_isbn10(each) for each in expected if each.startswith("978")]
        assert testing.values("=001  1", m.literal(number), m.normalize_isbn("both")) == expected


SUBFIELDS = st.lists(
    st.tuples(st.sampled_from("a6&<\"'"), st.text('a&<>"\r é', max_size=4)), max_size=3
)


@given(
    st.lists(st.tuples(st.sampled_from(["001", "245", "CAT"]), st.sampled_from("1 &"), SUBFIELDS))
)
def test_stored_marcxml_holds_every_field_whatever_its_order_codes_and_text(fields):
    record = pymarc.Record()
    for tag, indicator, coded in fields:
        if tag == "001":
            record.add_field(pymarc.Field(tag, data="".join(text for _, text in coded)))
        elif coded or tag.isdigit():
            subfields = [pymarc.Subfield(*each) for each in coded]
            record.add_field(pymarc.Field(tag, pymarc.Indicators(indicator, "0"), subfields))
    (xml,) = testing.values(record, m.serialized_marc("xml"))
    (stored,) = pymarc.parse_xml_to_array(io.StringIO(xml))
    assert stored.as_dict()["fields"] == record.as_dict()["fields"]


def test_a_classifier_may_have_its_own_init_and_private_names():
    class Own(m.FormatClassifier):
        def __init__(self):
            self._clues = self._carriers = self._medium = "Online"

        def formats(self, record):
            return [self._medium] if self.is_online(record) else []

    assert testing.values("=007  cr", m.marc_formats(classifier=Own)) == ["Online"]

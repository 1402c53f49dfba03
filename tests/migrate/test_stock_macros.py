"""Each expected list is what traject 3.8.3 gave for the Ruby, on a model-written record."""

import pytest

from bibdex.migrate.project import migrate
from bibdex.migrate.runtime.blacklight_marc import get_format
from bibdex.testing import document, values

RECORD = """
=LDR  00000nam a2200000 a 4500
=001  27
=008  190101s1939    enk           000 p eng d
=035  ##$a(OCoLC)ocm0012
=043  ##$ae-pl---
=048  ##$aka01
=050  00$aPR6009.L43
=100  1#$aPurr, Ada,
=245  14$6880-01$aThe cats /
=490  0#$aQuay books ;
=650  #0$aCats$y1900-1999$vPoetry.
=650  #0$aArt
=880  10$6245-01$aКошки
"""
HEAD = """
require "traject/macros/marc21_semantics"
require "traject/macros/marc_format_classifier"
extend Traject::Macros::Marc21Semantics
extend Traject::Macros::MarcFormats
def framed(left = "[", middle: "", right: "]") = ->(r, values) { values.map! { |v| left + v + middle + right } }
"""
# A rule's steps, its block, and its values.
CASES = [
    ('extract_marc("245a", alternate_script: :only)', '', ['Кошки']),
    ('extract_marc("245a", alternate_script: "only")', '', ['The cats /', 'Кошки']),
    ('extract_marc("245a", alternate_script: false)', '', ['The cats /']),
    ('extract_marc("650av", separator: false)', '', ['Cats', 'Poetry.', 'Art']),
    ('extract_marc("999a", default: "none")', '', ['none']),
    ('extract_marc("008[35-37]", translation_map: "marc_languages")', '', ['English']),
    ('extract_marc_filing_version("100a")', '', ['Purr, Ada,']),
    ('extract_all_marc_values(from: "490", to: "650")', '', ['Quay books ;', 'Cats 1900-1999 Poetry.', 'Art']),
    ('marc_languages', '', ['English']),
    ('marc_series_facet', '', ['Quay books']),
    ('oclcnum', '', ['0012']),
    ('marc_instrumentation_humanized', '', ['Piano']),
    ('marc_instrument_codes_normalized("999a")', '', ['ka01', 'ka']),
    ('marc_lcc_to_broad_category', '', ['Language & Literature']),
    ('marc_sortable_title', '', ['cats']),
    ('marc_publication_date', '', [1939]),
    ('marc_geo_facet', '', ['Poland']),
    ('marc_era_facet', '', ['1900-1999']),
    ('marc_lcsh_formatted(subdivision_separator: "|")', '', ['Cats — 1900-1999 — Poetry', 'Art']),
    ('marc_formats', '', ['Book', 'Print']),
    ('literal(" a "), strip, prepend("<"), append(">")', '', ['<a>']),
    ('literal("a\\u00a0b c"), split(" ")', '', ['a\xa0b', 'c']),
    ('literal("a.a"), gsub(/(a)/, \'<\\1>\')', '', ['<a>.<a>']),
    ('literal(1), literal(1), literal(2), unique', '', [1, 2]),
    ('extract_marc("999a"), default("none")', '', ['none']),
    ('extract_marc("650a"), translation_map({ "Art" => %w[A B] }), first_only', '', ['A']),
    ('extract_marc("650a"), transform(&:upcase)', '', ['CATS', 'ART']),
    ('extract_marc("650a"), select("Arts")', '', ['Art']),
    ('extract_marc("650a"), delete_if(/^C/)', '', ['Art']),
    ('extract_marc("650a"), select(->(v) { v.size > 3 })', '', ['Cats']),
    ('extract_marc("999a")', '{ |r, values| values.replace [values.join("|")] }', ['']),
    ('extract_marc("650a")', '{ |r, values| values.map! { |v| v.split("a") }; values.flatten!; values.slice!(1, values.length) }', ['C']),
    ('extract_marc("650a"), framed("<", right: ">")', '', ['<Cats>', '<Art>']),
    ('extract_marc("650a"), framed', '', ['[Cats]', '[Art]']),
]  # fmt: skip


@pytest.fixture(scope="module")
def given(tmp_path_factory):
    folder = tmp_path_factory.mktemp("macros")
    rules = [f'to_field("case{n}", {steps}) {block}' for n, (steps, block, _) in enumerate(CASES)]
    (folder / "macros.rb").write_text("\n".join([HEAD, *rules]), "utf-8")
    assert migrate([folder / "macros.rb"], [], folder / "new").markers == []
    return document(folder / "new" / "config.py", RECORD)


@pytest.mark.parametrize("number", range(len(CASES)), ids=[steps for steps, _, _ in CASES])
def test_a_rule_gives_trajects_values(given, number):
    assert given[f"case{number}"] == CASES[number][2]


@pytest.mark.parametrize(
    ("codes", "fields", "formats"),
    [
        ("am", "", ["Book"]),
        ("am", "=007  cr", ["eBook"]),
        ("as", "=008  190101c19399999enkmr p", ["Journal"]),
        ("as", "=008  190101c19399999enkmr  ", ["Serial"]),
        ("em", "", ["Map"]),
        ("am", "=007  vd\n=007  h", ["VideoDisc", "Microfilm"]),
        ("am", "=245  00$aA$h[electronic resource]", ["Electronic"]),
        ("zz", "", ["Unknown"]),
    ],
)
def test_get_format_gives_blacklight_marcs_formats(codes, fields, formats):
    assert values(f"=LDR  00000n{codes} a2200000 a 4500\n=001  1\n{fields}", get_format) == formats

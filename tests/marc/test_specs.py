import pytest

from bibdex import ConfigError, MarcExtractor
from bibdex.macros import extract_marc
from bibdex.testing import record, values
from support.running import indexer

RECORD = record("""
    =LDR  00000cam a2200000 a 4500
    =001  27
    =007  abcde
    =100  1#$6880-01$aName,$eauthor.
    =245  10$aTitle :$bsubtitle /$cby Name.
    =264  #1$c1999
    =264  #4$c©2001
    =650  #0$aCats$xHistory$xSources$0id
    =655  #7$aPoetry$2lcgft
    =655  #7$aVerse$2fast
    =700  1#$aOther
    =880  1#$6100-01$aИмя
    =880  ##$aUnlinked
    =FMT  BK
    =CAT  ##$aBATCH$b00
""")


@pytest.mark.parametrize(
    ("spec", "expected"),
    [
        ("245", ["Title : subtitle / by Name."]),
        ("245ba", ["Title : subtitle /"]),
        ("245a:245ab", ["Title :", "Title : subtitle /"]),
        ("700a : 245a::", ["Title :", "Other"]),
        (["700a", "245a"], ["Title :", "Other"]),
        ("", []),
        ("650x", ["History", "Sources"]),
        ("650xx", ["History Sources"]),
        ("264|*1|c", ["1999"]),
        ("264| 4|c", ["©2001"]),
        ("264|#4|c", ["©2001"]),
        ("100a", ["Name,", "Имя"]),
        ("880a", ["Unlinked"]),
        ("007[3-9]", ["de"]),
        ("007[5-6]", [""]),
        ("007[3-1]", [""]),
        ("007[6-7]", []),
        ("007[5]", []),
        ("007a", ["abcde"]),
        ("700[1]", ["Other"]),
        ("LDR", ["00000cam a2200000 a 4500"]),
        ("001:LDR[6-7]", ["am", "27"]),
        ("FMT:CATb", ["BK", "00"]),
        ("6XXa", ["Cats", "Poetry", "Verse"]),
        ("650a-z", ["Cats History Sources"]),
        ("650^0-9", ["Cats History Sources"]),
        ("245a-z^c", ["Title : subtitle /"]),
        ("655a{$2=lcgft}", ["Poetry"]),
        ("655a{$2!=lcgft}", ["Verse"]),
        ("655a{$2=fast|lcgft}{$a~^V}", ["Verse"]),
        ("6XXa{!$2}", ["Cats"]),
        ("264c{ind2!=4}{ind1=#}", ["1999"]),
        (r"264c{$c~^\d{4}$}:245a{$a~ :$}", ["Title :", "1999"]),
        ("245a{LDR[6]=a|t}", ["Title :"]),
        ("245a{007[0]=z}", []),
        ("245a{655}", ["Title :"]),
    ],
)
def test_a_spec_selects(spec, expected):
    assert values(RECORD, extract_marc(spec)) == expected


@pytest.mark.parametrize(
    ("spec", "options", "expected"),
    [
        ("100a", {"alternate_script": False}, ["Name,"]),
        ("100a", {"alternate_script": "only"}, ["Имя"]),
        ("880a", {"alternate_script": False}, ["Имя", "Unlinked"]),
        ("650ax", {"separator": "--"}, ["Cats--History--Sources"]),
        ("650ax", {"separator": ""}, ["CatsHistorySources"]),
        ("650ax", {"separator": None}, ["Cats", "History", "Sources"]),
    ],
)
def test_options_choose_scripts_and_joining(spec, options, expected):
    assert values(RECORD, extract_marc(spec, **options)) == expected
    matches = MarcExtractor(spec, **options).matches(RECORD)
    assert [value for _, found in matches for value in found] == expected


@pytest.mark.parametrize(
    "spec",
    [
        ":245a",
        "245a::100a",
        " 245a",
        "245a ",
        "24",
        "245A",
        "245|1|a",
        "008|1*|",
        "245z-a",
        "245a^a",
        "008[1]a",
        "245a{}",
        "245a{$a~(}",
        "245a{$a",
        245,
    ],
)
def test_a_bad_spec_is_a_load_error_with_its_line(spec):
    with pytest.raises(ConfigError, match=r"^rules\.py:2: "):
        indexer(f"to_field('x', extract_marc({spec!r}))")

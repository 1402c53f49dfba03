from pathlib import Path

import pytest

from support.records import iso2709, marc8
from support.running import bibdex, index, write

FIXED = "190101s1999    xx            000 0 fre d"


@pytest.mark.parametrize(
    ("spec", "field", "value"),
    [
        ("008[35-37]", FIXED.replace("xx ", "xxé"), "fre"),
        ("008[35-37]", FIXED.replace("xx ", "xxe\u0301"), "fre"),
        ("008[35-37]", FIXED.replace("xx  ", "xxé"), "fre"),  # 40 bytes
        ("008[35-37]", FIXED.replace("xx ", "xxé") + " ", " fr"),  # neither
        ("008[22-24]", "190101é" + " " * 15 + "eng0190101", "eng"),  # of holdings
        ("006[17]", "m\xa0" + " " * 15 + "z", "z"),
        ("007[4]", "vd\xa0cvaizq", "v"),
        ("007[3]", "cr\xa0una", "u"),
        ("001[2]", "éab", "a"),
    ],
)
def test_positions_count_what_gives_the_field_its_proper_length(spec, field, value):
    rules = f"""
        to_field("spec", extract_marc("{spec}"))
        to_field("wild", extract_marc("00X{spec[3:]}") if "{spec}" > "002" else literal("{value}"))
        to_field("template", template("{{{{ value }}}}", "{spec}"))
        to_field("test", when("{spec}={value.replace(" ", "#")}", literal("{value}")))
    """
    result = index(iso2709((spec[:3], field), ("245", "10$aTitle")), rules)
    found = [result.column(name)[0].strip() for name in ("spec", "wild", "template", "test")]
    assert found == [value.strip()] * 4


@pytest.mark.parametrize(("place", "warnings"), [(1, {}), (3, {"repeated 001": 1})])
def test_a_second_001_draws_the_same_warnings_in_every_format(place, warnings):
    fields = [("001", "1"), ("008", FIXED), ("852", "  $bmain")]
    fields.insert(place, ("001", "2"))
    forms = [iso2709(*fields)]
    for ending in ("xml", "json", "mrk"):
        bibdex("convert", write("in.mrc", forms[0]), "-o", f"out.{ending}")
        forms.append(Path(f"out.{ending}").read_bytes())
    lines = [("LDR", "00000nam^a2200000^a^4500"), *fields]
    forms.append("".join(f"000000001 {t}   L {v.strip().replace('$', '$$')}\n" for t, v in lines))
    assert [index(form).summary.warnings for form in forms] == [warnings] * 5


def test_east_asian_characters_that_came_late_to_unicode():
    codes = bytes.fromhex("217559 222A34 223339 6F7625 6F773C")
    result = index(marc8(("001", "1"), ("245", b"10$a\x1b$1" + codes + b"\x1b(B")))
    assert result.column("title_tsim") == ["\U000212c4\U0002251b\U00022c4d\u318d\uc717"]


def test_an_empty_escape_is_dropped_from_mnemonics_too():
    result = index("=LDR  00000nam a2200000 a 4500\n=245  10$aend{esc}$bmore\n")
    assert result.column("title_tsim") == ["end"]
    assert result.summary.warnings == {"empty MARC-8 escape": 1}

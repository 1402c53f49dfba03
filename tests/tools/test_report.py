import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bibdex.tools.rendering import MOST_BARS, histogram, latest_year
from support.records import book, iso2709
from support.running import ID_AND_TITLE, bibdex, config, write


def as_json(*arguments):
    return json.loads(bibdex(*arguments, "--json").stdout)


@pytest.mark.parametrize("copies", [1, 1500])  # in one process, and on workers
def test_report_gathers_what_a_cataloguer_would_ask(copies):
    rules = """
        to_field("year", publication_year)
        to_field("format", marc_formats)
        to_field("language", extract_marc("041a"), translation_map("marc_languages"))
        to_field("silent", extract_marc("999a"))
        to_field("own", lambda record, values, context: values.extend(map(str, record.get_fields("852"))))
        to_field("all", extract_all_marc_values)
    """
    full = iso2709(
        ("008", "190101s1999"), ("041", "0 $aeng$aqqq"), ("590", "  $ax"), ("852", "  $bx")
    )
    data = write("in", (full + b"\n" + book(1, "<script>")) * copies)
    facts = as_json("report", data, "-c", config(rules), "-j", 2)
    assert facts["fields"][2] == {
        "name": "language",
        "records": copies,
        "commonest": [["English", copies]],
        "distinct": 1,
    }
    assert facts["silent_rules"] == ["silent (rules.py:5)"]
    assert facts["unknown_codes"] == {"marc_languages": [["qqq", copies]]}
    assert facts["unread_tags"] == [["001", copies], ["590", copies]]
    assert facts["summary"]["warnings"] == {"padding between records": copies}
    assert (facts["years"], facts["formats"][0]) == ({"1999": copies}, ["Book", 2 * copies])
    bibdex("report", data, "-c", "rules.py")
    page = Path("bibdex-report.html").read_text()
    assert ("&lt;script&gt;" in page, "<script" in page, "://" in page) == (True, False, False)


@given(st.dictionaries(st.integers(0, 2100) | st.just(9999), st.integers(1, 10_000)))
def test_a_histogram_holds_every_record_in_few_bars(counts):
    bars = histogram(counts)
    assert sum(bar.records for bar in bars) == sum(
        count for year, count in counts.items() if year <= latest_year()
    )
    assert len(bars) <= MOST_BARS
    assert all(bar.first <= bar.last <= latest_year() for bar in bars)


def test_report_names_repeated_ids_unread_tags_and_the_rule_of_an_inline_map():
    write("translation_maps/marc_tags.yaml", "__extends__: marc_tags\n'949': Our items\n")
    unread = [(tag, "  $ax") for tag in ("300", "949", "999")]
    keys = ["a", "<b>", "a", "c", "<b>", "a"]
    data = write(
        "in", b"".join(iso2709(("001", key), ("245", "10$aOwls"), *unread) for key in keys)
    )
    rules = config(
        ID_AND_TITLE, 'to_field("bird", extract_marc("245a"), translation_map({"x": "y"}))'
    )
    facts = as_json("report", data, "-c", rules)
    assert facts["repeated_ids"] == {"ids": 2, "replaced": 3, "commonest": [["a", 3], ["<b>", 2]]}
    assert facts["tag_names"] == {
        "300": "Physical description",
        "949": "Our items",
        "999": "Local field",
    }
    assert facts["unknown_codes"] == {"inline, in bird (rules.py:4)": [["Owls", 6]]}
    bibdex("report", data, "-c", rules)
    page = Path("bibdex-report.html").read_text()
    assert "<strong>2</strong> repeated ids" in page
    assert "<code>300</code> Physical description" in page
    assert '<bdi>a</bdi> <span class="soft figure">3</span>' in page
    assert "<bdi><b>" not in page

"""Each kind of request that a stock Blacklight 9 sends, replayed against real Solr."""

import re

import pytest
import requests
from lxml import etree

from bibdex import Indexer
from bibdex.testing import document
from support.running import SAMPLE, bibdex, process, write
from support.solr import new_core

FACETS = ["format", "{!ex=pub_date_ssim_single}pub_date_ssim", "subject_ssim", "language_ssim"]
FACETS += ["lc_1letter_ssim", "subject_geo_ssim", "subject_era_ssim"]
SEARCH = {
    "rows": 10,
    "sort": "score desc, pub_date_si desc, title_si asc",
    "facet": "true",
    "facet.field": FACETS,
    "facet.pivot": "language_ssim,subject_geo_ssim,subject_ssim",
    "facet.query": "pub_date_ssim:[2015 TO *]",
    "f.subject_ssim.facet.limit": 21,
}


def numbers(documents):
    return [int(each["id"].removeprefix("sample-")) for each in documents]


def found(core, **parameters):
    return numbers(core.search(**SEARCH | parameters))


def test_a_search_returns_what_the_results_page_shows(sample_core):
    reply = sample_core.get("select", q="voina mir", **SEARCH)
    assert numbers(reply["response"]["docs"]) == [12, 13]
    first = reply["response"]["docs"][0]
    assert [
        first[name] for name in ("title_tsim", "title_vern_ssim", "published_ssim", "language_ssim")
    ] == [
        ["Voĭna i mir"],
        ["Война и мир"],
        ["Moskva, 1868-1869"],
        ["Russian", "French"],
    ]


def test_an_empty_search_fills_every_facet(sample_core):
    reply = sample_core.get("select", **SEARCH)
    counts = reply["facet_counts"]
    assert reply["response"]["numFound"] == 58
    assert [bool(values) for values in counts["facet_fields"].values()] == [True] * 7
    assert counts["facet_queries"] == {"pub_date_ssim:[2015 TO *]": 2}  # and no running serial
    assert counts["facet_pivot"][SEARCH["facet.pivot"]][0]["value"] == "English"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("MISERABLES", [10]),
        ("толстой", [12]),
        ("المقدمة", [14]),
        ("紅樓夢", [16]),
        ("0306406152", [30, 2]),
    ],
)
def test_accents_case_scripts_and_numbers_are_found(sample_core, text, expected):
    assert sorted(found(sample_core, q=text)) == sorted(expected)


@pytest.mark.parametrize(
    ("field", "text", "expected"),
    [
        ("title", "cats", [23]),
        ("subject", "cats", [15, 23]),
        ("author", "austen", [1, 2]),
        ("author", "толстой", [12]),
    ],
)
def test_a_fielded_search_by_get_and_by_json(sample_core, field, text, expected):
    fielded = {"qf": f"${{{field}_qf}}", "pf": f"${{{field}_pf}}"}
    more = {"spellcheck.dictionary": field, "qt": "search"}
    assert sorted(found(sample_core, q=text, **fielded, **more)) == expected
    body = {
        "query": {"bool": {"must": [{"edismax": {"query": text, **fielded}}]}},
        "params": SEARCH | more | {"spellcheck.q": text},
    }
    reply = requests.post(f"{sample_core.url}/select", json=body, timeout=60).json()
    assert sorted(numbers(reply["response"]["docs"])) == expected


def test_a_misspelling_draws_a_suggestion(sample_core):
    assert "prejudice" in str(sample_core.get("select", q="prejudise", **SEARCH)["spellcheck"])


def test_a_filter_a_facet_page_and_the_sorts(sample_core):
    theses = "{!term f=format}Dissertation/Thesis"
    assert found(sample_core, fq=theses, sort="pub_date_si desc, title_si asc") == [9, 8]
    assert found(sample_core, fq=theses, sort="author_si asc, title_si asc") == [9, 8]
    assert found(
        sample_core, fq="id:(sample-01 sample-02 sample-03)", sort="title_si asc, pub_date_si desc"
    ) == [
        3,
        2,
        1,
    ]
    page = {
        "rows": 0,
        "facet": "true",
        "facet.field": "subject_ssim",
        "f.subject_ssim.facet.limit": 21,
    }
    for narrowing in (
        {"f.subject_ssim.facet.prefix": "Cat"},
        {"facet.contains": "CATS", "facet.contains.ignoreCase": "true"},
    ):
        assert sample_core.get("select", **page | narrowing)["facet_counts"]["facet_fields"] == {
            "subject_ssim": ["Cats", 2]
        }


def test_the_show_page_and_bookmarks(sample_core):
    (shown,) = sample_core.get("get", ids="sample-02")["response"]["docs"]
    assert shown["url_suppl_ssim"] == ["https://example.org/toc/2"]
    assert shown["published_ssim"] == ["London : Example Press, 2003"]
    marc = etree.fromstring(shown["marc_ss"])
    assert marc.findtext("{http://www.loc.gov/MARC21/slim}controlfield") == "sample-02"
    assert sorted(
        found(sample_core, q="{!lucene}id:(sample-01 OR sample-03)", defType="lucene")
    ) == [1, 3]


def test_suggest(sample_core):
    suggestions = sample_core.get("suggest", q="Les mise")["suggest"]["mySuggester"]["Les mise"]
    assert [each["term"] for each in suggestions["suggestions"]] == ["les misérables"]


def test_the_range_limit_and_the_date_range(sample_core):
    reply = sample_core.get("select", stats="true", rows=0, **{"stats.field": "pub_year_isi"})
    assert reply["stats"]["stats_fields"]["pub_year_isi"]["min"] == 1349
    for field in "years_isim", "date_range_drsi":
        assert sorted(found(sample_core, fq=f"{field}:[1780 TO 1791]")) == [4, 16]
    in_order = found(sample_core, fq="date_start_isi:[1600 TO 1776]", sort="date_start_isi asc")
    assert in_order == [19, 20, 46, 4]


def test_the_config_needs_no_more_than_blacklights_own_suffixes(solr):
    """That schema has no date range, and copies these four kinds whole into one keyword field."""
    copies = "".join(
        f'<copyField source="*_{kind}" dest="suggest"/>' for kind in ("tsim", "ssim", "si")
    )

    def as_stock(xml):
        return re.sub(r"<dynamicField name=\"\*_dr.*|<copyField .*", "", xml).replace(
            "</schema>", f"{copies}</schema>"
        )

    core = new_core(solr, schema=as_stock)
    assert "58 written" in bibdex(SAMPLE, "-u", core.url).stderr
    assert (
        "no field date_range_drsi"
        in bibdex("check", "-c", "blacklight_date_range", "-u", core.url, status=1).stdout
    )


def test_holdings_and_authorities_are_skipped_even_if_marked_deleted():
    text = SAMPLE.read_text().replace("=LDR  00000ny", "=LDR  00000dy")

    summary = process(Indexer.from_configs(), write("in", text)).summary
    assert (summary.deleted, summary.skip_reasons) == (
        1,
        {"holdings record": 1, "authority record": 1},
    )


def test_dates_issues_and_copyright_are_worded():
    serial = document("blacklight", "=008  190101c19849999\n=362  1#$aBegan with: v. 1 (1984).")
    assert serial["first_issue_ssm"] == ["v. 1 (1984)"]
    assert serial["date_type_ssi"] == ["Continuing resource currently published"]
    assert serial["copyright_status_ssi"] == ["Undetermined"]
    assert serial["copyright_note_ss"] == [
        "The copyright date is uncertain, and there may be several."
    ]
    assert document("blacklight", "=008  190101s0850")["pub_date_si"] == ["0850"]

import re
import shutil

import pytest
import requests

from bibdex import Settings
from bibdex.local_solr.processes import free_port
from bibdex.solr.client import SolrClient
from bibdex.tools.preview import create_app
from support.records import iso2709
from support.running import bibdex, config, start, write


def visitor(url):
    return create_app(
        SolrClient.from_settings(Settings({"solr.url": url}), is_patient=False)
    ).test_client()


def listed(page):
    return [int(number) for number in re.findall(r"/record\?id=sample-(\d+)", page.text)]


@pytest.fixture
def site(sample_core):
    return visitor(sample_core.url)


def test_the_year_filter_is_inclusive_on_date_1_and_the_sort_goes_both_ways(site):
    assert listed(site.get("/?from=1605&to=1776&sort=oldest")) == [19, 20, 46, 4]
    assert listed(site.get("/?from=1605&to=1776&sort=newest")) == [4, 46, 20, 19]
    assert listed(site.get("/?to=1500&sort=oldest")) == [56, 18]  # and none that has no date
    assert listed(site.get("/?sort=oldest"))[:4] == [57, 27, 58, 56]


@pytest.mark.parametrize(
    "years", ["from=185", "to=19500", "from=1900 TO *] OR [1", "from=1950&to=1900", "to=١٩٥٠"]
)
def test_a_bad_year_is_said_to_be_one(site, years):
    page = site.get(f"/?{years}")
    assert (page.status_code, 'role="alert">From' in page.text) == (400, True)


@pytest.mark.parametrize(
    "text",
    [
        "{!lucene}*:*",
        "*:*",
        "id:sample-01",
        '_query_:"{!lucene}*:*"',
        "${title_qf}",
        '"<script>',
        "zzz OR cats",
    ],
)
def test_search_text_is_never_syntax(site, text):
    page = site.get("/", query_string={"q": text})
    assert (page.status_code, "Nothing matches" in page.text, "<script" in page.text) == (
        200,
        True,
        False,
    )


def test_facets_and_pages(site):
    assert sorted(listed(site.get("/?format=Dissertation/Thesis"))) == [8, 9]
    assert len({n for page in (1, 2, 3) for n in listed(site.get(f"/?page={page}"))}) == 58
    assert "past the last" in site.get("/?page=9").text


def test_record_text_stays_text(core):
    key = '{!x}"><i>&${y}'.replace("$", "")
    data = iso2709(
        ("001", key), ("245", "10$a<script>alert(1)</script>"), ("856", "40$ujavascript:alert(1)")
    )
    bibdex(
        "-c",
        "blacklight",
        "-c",
        config("to_field('url_fulltext_ssim', extract_marc('856u'))"),
        write("in", data),
        "-u",
        core.url,
    )
    site = visitor(core.url)
    for page in site.get("/"), site.get("/record", query_string={"id": key}):
        assert "&lt;script&gt;" in page.text
        assert not re.search('<script|"><i>|href="javascript', page.text)


def test_it_says_when_solr_is_down_and_answers_only_its_own_name(site):
    page = visitor(f"http://127.0.0.1:{free_port()}/solr/catalog").get("/")
    assert (page.status_code, "Solr is not answering" in page.text) == (503, True)
    assert site.get("/record?id=none").status_code == 404
    assert site.post("/").status_code == 405
    assert site.get("/", headers={"Host": "stranger.example"}).status_code == 400


def test_a_browser_searches_filters_by_years_and_opens_a_record(sample_core):
    playwright = pytest.importorskip("playwright.sync_api")
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("there is no Chromium on the PATH")
    server = start("preview", "-u", sample_core.url, "--port", 0)
    url = server.stdout.readline().strip()
    try:
        with playwright.sync_playwright() as driver:
            page = driver.chromium.launch(executable_path=chromium).new_page(
                viewport={"width": 360, "height": 700}
            )
            asked = []
            page.on("request", lambda request: asked.append(request.url))
            page.goto(url)
            page.get_by_role("searchbox").fill("history")
            page.get_by_label("From").fill("1928")
            page.get_by_label("To", exact=True).fill("1928")
            page.keyboard.press("Enter")
            playwright.expect(page.get_by_role("heading", level=1)).to_have_text("1 record")
            playwright.expect(page.locator("td.date")).to_have_text("1928-1941")
            page.get_by_role("link", name="Example County history notes").click()
            playwright.expect(page.get_by_role("row", name="Date 2 1941")).to_be_visible()
            assert "Began with: v. 1 (1928)" in page.locator(".marc").inner_text()
            assert page.evaluate("document.documentElement.scrollWidth") <= 360
            assert all(each.startswith(url) for each in asked)
        assert requests.get(url, timeout=60).ok
    finally:
        server.terminate()
        server.communicate()
    assert server.returncode == 0

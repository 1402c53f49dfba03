"""Operators and near matches, in the preview and in Blacklight's Ruby. Records are model-written."""

import json
import random
import re
import shutil
import subprocess

import pytest

from bibdex.tools import query_syntax
from bibdex.tools.blacklight import search_modules
from bibdex.tools.patron_search import Search
from bibdex.tools.preview import create_app
from support.preview import client, follow
from support.running import bibdex, write
from support.solr import new_core

TITLES = {
    "otters": "Otters of the river Wye",
    "badgers": "Badgers in Devon",
    "both": "Otters and badgers",
    "polluted": "Polluted harbors",
    "pollution": "Pollution : harbor surveys",
    "apart": "Harbors that are polluted",
    "alone": "Man is not alone",
    "typo": "A histroy of clocks",
    "geyser": "Geysers",
    "nearer": "The Woolf family in letters",
    "dvorak": "Dvořák in Iowa",
    **{f"wool-{n:02}": f"Wool spinning history, part {n}" for n in range(25)},
}
WOOL = [key for key in TITLES if key.startswith("wool")]
# What is typed, and then the records, how they are near, and the other spelling.
SEARCHES = {
    "otters OR badgers": (["badgers", "both", "otters"], None, None),
    "OTTERS OR GEYSERS": (["both", "geyser", "otters"], None, None),
    "otters or badgers": (["both"], None, None),
    "river otters OR devon badgers": (["badgers", "otters"], None, None),
    "(wye OR devon) AND otters": (["otters"], None, None),
    "otters NOT badgers": (["otters"], None, None),
    "otters -badgers": (["otters"], None, None),
    "otters OR badgers NOT devon": (["both", "otters"], None, None),
    'harbors -"polluted harbors"': (["apart", "pollution"], None, None),
    "NOT (wool OR harbors OR otters OR badgers OR in OR of OR is)": (["geyser"], None, None),
    "otters NOT river badgers": (["both"], None, None),
    '"otters" - badgers': (["both"], None, None),
    "RIVER OTTERS NOT BADGERS": (["otters"], None, None),
    "*": (sorted(TITLES), None, None),
    "geys?rs,": (["geyser"], None, None),
    "wooll": (WOOL, "respelt", "wool"),
    "MAN IS NOT ALONE": (["alone"], None, None),
    "geysers OR": (["geyser"], None, None),
    "((geysers OR wye": (["geyser", "otters"], None, None),
    "badg* AND dev?n": (["badgers"], None, None),
    "polluted harbours": (["apart", "polluted", "pollution"], None, None),
    '"polluted harbors"': (["polluted"], None, None),
    '"pollution: harbor"': (["pollution"], None, None),
    "“polluted harbors” OR geyser": (["geyser", "polluted"], None, None),
    '"badgers otters"': (["both"], "loose", None),
    "bagders": (["badgers", "both"], "respelt", "badgers"),
    "Dvořek": (["dvorak"], "respelt", "dvorak"),
    "𠀀 OR ottres NOT badgers": (["otters"], "respelt", "𠀀 OR otters NOT badgers"),
    "wool histroy": (WOOL, "respelt", "wool history"),
    "histroy": (["typo"], None, "history"),
    "devon badgers zeppelin": (["badgers"], "loose", None),
    "devon AND badgers AND zeppelin": ([], None, None),
    "badgers zeppelin": ([], None, None),
    "${title_qf} {!lucene}*:*": ([], None, None),
}
NEEDS_RUBY = pytest.mark.skipif(not shutil.which("ruby"), reason="there is no Ruby on the PATH")


@pytest.fixture(scope="module", params=["solr", "solr_8"])
def index(request, tmp_path_factory):
    core, folder = new_core(request.getfixturevalue(request.param)), tmp_path_factory.mktemp("near")
    (folder / "in.mrk").write_text(
        "".join(
            f"=LDR  00000nam a2200000 a 4500\n=001  r-{key}\n=008  200101s{1950 + n}\n"
            f"=245  00$a{title}.\n=650  #0$a{'Odd' if n % 2 else 'Even'}.\n\n"
            for n, (key, title) in enumerate(TITLES.items())
        ),
        "utf-8",
    )
    bibdex(folder / "in.mrk", "-u", core.url, "-s", f"checkpoint.file={folder / 'checkpoint'}")
    return client(core.url)


@pytest.fixture
def site(index):
    return create_app(index).test_client()


def ids(page):
    return re.findall(r'class="title" href="/record\?id=r-([^"]+)', page.text)


def ruby(program, given):
    script = write("program.rb", f"require 'json'\n{search_modules()}\n{program}")
    done = subprocess.run(
        ["ruby", "-Eutf-8", script], input=json.dumps(given), text=True, capture_output=True
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.mark.parametrize("field", ["all_fields", "title"])
def test_what_each_search_finds(index, field):
    def found(text):
        answer = Search(text, field).ask(index, {"rows": 50, "fl": "id", "sort": "id asc"})
        docs = answer.reply["response"]["docs"]
        return [each["id"][2:] for each in docs], answer.near, answer.spelling

    assert {text: found(text) for text in SEARCHES} == SEARCHES


@NEEDS_RUBY
def test_the_ruby_finds_the_same(index):
    program = """
        require 'net/http'
        url, fields, texts = JSON.parse($stdin.read)
        answers = texts.map do |text|
          answer = BibdexNearMatches.answer(text, fields) do |query, more|
            form = more.merge('q' => query, 'rows' => 50, 'fl' => 'id', 'sort' => 'id asc')
            JSON.parse(Net::HTTP.post_form(URI("#{url}/select"), form).body)
          end
          [answer.reply['response']['docs'].map { |each| each['id'][2..] }, answer.near, answer.spelling]
        end
        puts answers.to_json
    """
    answers = ruby(
        program, [str(index.address), query_syntax.EXACT_FIELDS["all_fields"], [*SEARCHES]]
    )
    assert dict(zip(SEARCHES, map(tuple, answers), strict=True)) == SEARCHES


def odd_texts(count):
    parts = [*'""“”()-+*?:\\/${}!^~[]&|_.\t\xa0\0', *" " * 12, " OR ", " AND ", " NOT ", "OR", " -"]
    parts += [
        "otters",
        "WOOL",
        "É",
        "ß",
        "12",
        "历史",
        "رود",
        "🦦",
        "one",
        "ground water",
        "exact:",
    ]
    dice = random.Random(1)
    return ["".join(dice.choices(parts, k=dice.choice([2, 5, 12, 200]))) for _ in range(count)]


@NEEDS_RUBY
@pytest.mark.slow
def test_the_ruby_makes_the_same_queries():
    program = """
        queries = JSON.parse($stdin.read).map do |typed|
          text = BibdexSyntax.tidy(typed)
          [text, *BibdexSyntax.parse(text), BibdexSyntax.without_quotes(text), BibdexSyntax.only_words(text)]
        end
        puts queries.to_json
    """
    typed = odd_texts(3000)
    assert ruby(program, typed) == [
        [text, *query_syntax.parse(text), query_syntax.without_quotes(text), query_syntax.only_words(text)]
        for text in map(query_syntax.tidy, typed)
    ]  # fmt: skip


def test_no_text_gives_an_error_page(site):
    paragraph = (
        "Otters (and badgers) of the river Wye: two colours, one centre; US health care? " * 40
    )
    longest = [
        paragraph,
        f'"{paragraph[:240]}"',
        " OR ".join("abcdefghij" * 9),
        "(" * 300 + "a OR b",
    ]
    longest += [
        '"' + "two us cd " * 24 + '"',
        " OR ".join(["历史研究丛谈" * 5] * 9),
        "\U00020000" * 500,
    ]
    for text in [*longest, *odd_texts(60)]:
        assert site.get("/", query_string={"q": text}).status_code == 200, text


@pytest.mark.parametrize("index", ["solr"], indirect=True)  # Solr 8 allows more clauses
def test_a_search_that_is_cut_or_refused_says_so(site):
    runs = ("".join(chr(0x4E00 + 24 * run + n) for n in range(24)) for run in range(8))
    texts = ["otters OR " * 20, "otters OR " * 30, " OR ".join(runs)]
    pages = [site.get("/", query_string={"q": text}).text for text in texts]
    assert ['id="too-long"' in page for page in pages] == [False, True, True]


@pytest.mark.parametrize("text", ["wool spining", "wool spinning zeppelin"])
def test_near_matches_are_marked_and_can_be_sorted_paged_and_filtered(site, text):
    first = follow(site, site.get("/", query_string={"q": text}), "Oldest first")
    second = follow(site, first, "Next →")
    odd = follow(site, first, "Odd")
    assert (ids(first) + ids(second), ids(odd)) == (WOOL, WOOL[::2])
    for page in first, second, odd:
        assert page.text.index('id="near-matches"') < page.text.index('class="results"')
    assert ">Odd<" in site.get("/facet/subject_ssim", query_string={"q": text}).text


def test_the_search_as_typed_is_offered_and_its_empty_page_suggests_a_spelling(site):
    typed = follow(site, site.get("/?q=bagders"), "bagders")
    assert "Nothing matches</h1>" in typed.text
    assert not re.search('id="near-matches"|<aside', typed.text)
    corrected = follow(site, typed, "badgers")
    assert (len(ids(corrected)), 'class="notice"' in corrected.text) == (2, False)

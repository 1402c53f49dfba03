import shutil
import subprocess
import unicodedata

import pytest

from support.records import book, iso2709, marc8
from support.running import index, write

YAZ_AGREES = [
    (b"Qu\xe2ebec \xa1\xe2od\xe2z", "Québec Łódź"),
    (b"Vi\xf2\xe3et", "Việt"),
    (b"\x1b)!E\xe2e", "é"),
    (b"\x1b(NwOJNA\x1b(B 1", "Война 1"),
    (b"\x1b)N\xf7\xcf\xca\xce\xc1", "Война"),
    (b"\x1b(Q@\x1b(B", "ґ"),
    (b"\x1b(3GdCSQI\x1b(B", "الأسرة"),
    (b"\x1b(2ylem\x1b(B", "שלום"),
    (b"\x1b(SAkjpa\x1b(B", "Αθηνα"),
    (b"\x1b$1!04 !BX\x1b(B.", "中 文."),
    (b"H\x1bb2\x1bs\x1bp3\x1bsO", "H₂³O"),
    (b"a\x8db\x8ec", "a\u200db\u200cc"),
    (b"\x88The \x89cat", "\x98The \x9ccat"),
]


def title_of(data, **options):
    result = index(data, **options)
    return result.column("title_tsim")[0], dict(result.summary.warnings)


@pytest.mark.parametrize(
    ("data", "text"),
    [
        *YAZ_AGREES,
        (b"a&#x2019;b", "a’b"),
        (b"\xe2&#x0259;", "ə\u0301"),
        (b"\x1b(3G&#x200F;\x1b(B", "ا\u200f"),
        (b"\x1b$)1\xa1\xb0\xb4 a", "中 a"),
        (b"\xebt\xecs", "t\ufe20s\ufe21"),
    ],
)
def test_marc8_is_decoded(data, text):
    assert title_of(marc8(("001", "1"), ("245", b"10$a" + data))) == (text, {})


@pytest.mark.skipif(not shutil.which("yaz-marcdump"), reason="Debian's yaz is not installed")
def test_yaz_reads_the_same_table_alike():
    write("in.mrc", b"".join(marc8(("245", b"10$a" + data)) for data, _ in YAZ_AGREES))
    command = ["yaz-marcdump", "-f", "marc8", "-t", "utf8", "in.mrc"]
    lines = subprocess.run(command, capture_output=True, check=True).stdout.decode().split("\n")
    titles = [unicodedata.normalize("NFC", line[10:]) for line in lines if line.startswith("245")]
    assert titles == [text for _, text in YAZ_AGREES]


def test_a_byte_with_no_meaning_is_replaced_and_the_warning_names_id_and_tag(caplog):
    data = marc8(("001", "b7"), ("245", b"10$aa\xafb"))
    assert title_of(data) == ("a\ufffdb", {"invalid bytes": 1})
    assert "input, record 1 (id b7): invalid bytes in 245" in caplog.text


@pytest.mark.parametrize(
    ("build", "data", "text", "kind"),
    [
        (marc8, "Zelená kniha".encode(), "Zelená kniha", "wrong leader/09"),
        (iso2709, b"Genevi\xe1eve", "Geneviève", "wrong leader/09"),
        (iso2709, b"SiO\x1bb2\x1bs caf\xc3\xa9", "SiO₂ café", "MARC-8 escapes in UTF-8"),
        (iso2709, b"caf\xc3\xa9 \xff", "café \ufffd", "invalid bytes"),
        (iso2709, b"caf\xc3", "caf\ufffd", "invalid bytes"),
        (marc8, b"end\x1b", "end", "empty MARC-8 escape"),
        (marc8, b"end\x1b(\x1fbmore", "end", "empty MARC-8 escape"),
        (marc8, b"an \x1b?odd one", "an \ufffd?odd one", "invalid bytes"),
    ],
)
def test_a_lie_or_a_fault_is_mended_and_reported(build, data, text, kind):
    assert title_of(build(("001", "1"), ("245", b"10$a" + data))) == (text, {kind: 1})


@pytest.mark.parametrize(("codec", "text"), [("cp1251", "Ильина"), ("latin-1", "François")])
def test_a_code_page_draws_a_warning_that_names_the_setting(codec, text, caplog):
    data = marc8(("001", "1"), ("245", b"10$a" + text.encode(codec)))
    assert "ambiguous encoding" in title_of(data)[1]
    assert "marc_source.encoding" in caplog.text
    named = index(data + book(2, "Zelená"), settings={"marc_source.encoding": codec})
    assert (named.column("title_tsim"), named.summary.warnings) == ([text, "Zelená"], {})


@pytest.mark.parametrize("times", [1, 2])
def test_utf8_encoded_again_is_undone(times):
    data = book(1, "Pétain")
    for _ in range(times):
        data = data.decode("latin-1").encode()
    text, warnings = title_of(data)
    assert (text, warnings["UTF-8 encoded twice"]) == ("Pétain", 1)


def test_two_spellings_become_one_unless_normalisation_is_off():
    data = book(1, "Koryo\u0306") + book(2, "Kory\u014f") + book(3, "Kory&#x14F;")
    assert index(data).column("title_tsim") == ["Kory\u014f"] * 3
    as_catalogued = index(data, settings={"marc_source.normalization": "none"})
    assert as_catalogued.column("title_tsim") == ["Koryo\u0306", "Kory\u014f", "Kory&#x14F;"]


@pytest.mark.parametrize("text", ["\u0301x", "a&#x1F;b", "a&#xD800;b", "a&#99999999;b"])
def test_normalising_never_changes_a_fields_structure(text):
    assert title_of(book(1, text)) == (text, {})

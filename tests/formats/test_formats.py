import bz2
import gzip
import io
import zipfile

import pytest

from support.records import aleph_book, book, books, collection, json_book, mrk_book, xml_book
from support.running import SAMPLE, bibdex, config, index, indexer, process, write

TITLES = ["Café", "record <b> & </record>"]


def both(build, between="", **options):
    return between.join(build(key, title, **options) for key, title in enumerate(TITLES, 1))


XML = both(xml_book)
IN_OAI = "".join(
    f"<record><header><identifier>oai:x:{n}</identifier></header><metadata>{xml_book(n, title)}"
    "</metadata><about/></record>"
    for n, title in enumerate(TITLES, 1)
)
IN_SRU = "".join(
    f"<zs:record><zs:recordData>{xml_book(n, title)}</zs:recordData></zs:record>"
    for n, title in enumerate(TITLES, 1)
)
FORMS = {
    "binary": book(1, TITLES[0]) + book(2, TITLES[1]),
    "xml": collection(XML),
    "xml with no root": XML,
    "xml with a prefix": f'<m:collection xmlns:m="info:lc/xmlns/marcxchange-v1">{both(xml_book, prefix="m")}</m:collection>',
    "xml with a BOM and blanks": '\ufeff\n <?xml version="1.0"?>' + collection(XML),
    "xml in UTF-16": ('<?xml version="1.0" encoding="UTF-16"?>' + collection(XML)).encode("utf-16"),
    "xml in UTF-16 with no mark": collection(XML).encode("utf-16-be"),
    "xml that says UTF-16": '<?xml version="1.0" encoding="UTF-16"?>' + collection(XML),
    "xml that says Latin-1": '<?xml version="1.0" encoding="ISO-8859-1"?>' + collection(XML),
    "xml in Latin-1": ('<?xml version="1.0" encoding="ISO-8859-1"?>' + XML).encode("latin-1"),
    "xml with a record in a comment": collection(f"<!-- {xml_book(9)} -->", XML),
    "xml with CDATA": XML.replace(
        "record &lt;b&gt; &amp; &lt;/record&gt;", f"<![CDATA[{TITLES[1]}]]>"
    ),
    "OAI-PMH": f"<OAI-PMH><ListRecords>{IN_OAI}</ListRecords></OAI-PMH>",
    "SRU": f'<zs:response xmlns:zs="urn:sru"><zs:records>{IN_SRU}</zs:records></zs:response>',
    "json lines": both(json_book, "\n"),
    "json array": f"[{both(json_book, ',')}]",
    "json array, a record a line": "[\n" + both(json_book, ",\n") + "\n]\n",
    "json array, indented": f"[{both(json_book, ',', indent=2, sort_keys=True)}]",
    "json objects, indented": both(json_book, "\n", indent=2),
    "json in a wrapper": f'{{"records": [{both(json_book, ",")}]}}',
    "mrk": both(mrk_book),
    "mrk from Windows": ("\ufeff" + both(mrk_book)).replace("\n", "\r\n"),
    "mrk in UTF-16": both(mrk_book).encode("utf-16"),
    "mrk with no blank lines": both(mrk_book).replace("\n\n", "\n"),
    "mrk from a web page": both(mrk_book).replace("  ", "\xa0\xa0"),
    "mrk with mnemonics": both(mrk_book).replace("é", "{acute}e"),
    "aleph": both(aleph_book),
}


def zipped(data):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as files:
        files.writestr("__MACOSX/._export", b"clutter")
        files.writestr("./../folder/export", data)
    return archive.getvalue()


@pytest.mark.parametrize("form", FORMS)
def test_each_form_is_known_by_its_content(form):
    result = index(FORMS[form], name="misleading.txt")
    assert result.column("title_tsim") == TITLES
    assert (result.summary.ok, result.summary.warnings) == (True, {})


@pytest.mark.parametrize(
    "pack", [gzip.compress, bz2.compress, zipped, lambda d: zipped(gzip.compress(d))]
)
def test_compressed_input_is_read_from_a_file_and_from_a_pipe(pack):
    data = pack(FORMS["binary"])
    assert index(data).column("title_tsim") == TITLES
    assert bibdex("-c", config(), "-", stdin=data).stdout.count("title_tsim") == 2


def test_a_folder_is_read_in_order_of_name():
    write("dump/b/2.xml", xml_book(2))
    write("dump/a.mrc", book(1))
    write("dump/old.jsonl", '{"bibdex_rejects":1}\nan earlier run')
    write("dump/.DS_Store", b"\0\0")
    result = process(indexer(), "dump")
    assert (result.column("id"), result.summary.read) == (["1", "2"], 2)


@pytest.mark.parametrize(
    ("typed", "text"),
    [
        ("{dollar}5 {lcub}x{rcub} {bsol}", "$5 {x} \\"),
        ("{eacute}{Lstrok}{mllhring}{dotb}h{E2}a{U+4E2D}", "éŁʻḥá中"),
        ("{esc}(NwOJNA{esc}(B", "Война"),
        ("{sic} {12}", "{sic} {12}"),
    ],
)
def test_mnemonics(typed, text):
    assert index(mrk_book(1, typed)).column("title_tsim") == [text]


def test_a_mrk_file_in_a_windows_code_page_is_read_with_a_warning():
    result = index(mrk_book(1, "Café – 5€").encode("cp1252"))
    assert result.column("title_tsim") == ["Café – 5€"]
    assert result.summary.warnings == {"ambiguous encoding": 1}


def test_an_aleph_record_with_no_001_gets_its_system_number():
    assert index(aleph_book(7).replace("001   L 7", "FMT   L BK")).column("id") == ["000000007"]


@pytest.mark.parametrize(
    ("data", "looks"),
    [
        ("id,title\n1,Cats\n", "CSV"),
        ("<!DOCTYPE html><html><body>502 Bad Gateway</body></html>", "an HTML page"),
        ("<books><record><title>Cats</title></record></books>", "XML with no MARC record"),
        ('{"error": "expired"}', "JSON, but not MARC-in-JSON"),
        ("%PDF-1.7", "a PDF file"),
    ],
)
def test_a_stranger_is_named_and_the_other_inputs_are_still_read(data, looks):
    done = bibdex("-c", config(), write("stranger", data), write("good", book(1)), status=1)
    assert f"stranger: this is not MARC: it looks like {looks}" in done.stderr
    assert "Title 1" in done.stdout


def test_an_empty_file_is_a_warning():
    assert "warning: empty: empty input" in bibdex(write("empty", b"")).stderr


def test_what_came_before_a_cut_in_a_gzip_file_is_kept():
    packed = gzip.compress(books(range(3000)))
    summary = index(packed[: len(packed) // 2]).summary
    assert 1000 < summary.written < 2000
    assert "cannot be read to its end" in summary.input_errors[0]


@pytest.mark.parametrize("kind", ["binary", "xml", "json", "mrk"])
def test_convert_writes_what_reads_back_alike(kind):
    odd = book(99, 'a {b} \\ <c> & "d"\r\n\te ')
    bibdex("convert", SAMPLE, write("odd", odd), "--to", kind, "-o", "converted")
    loaded = indexer(
        "to_field('all', extract_all_marc_values(from_tag='001'), extract_marc('LDR[5-8]'))"
    )
    again = process(loaded, "converted")
    assert again.text == process(loaded, SAMPLE, "odd").text
    assert (again.summary.written, again.summary.warnings) == (62, {})


def test_a_users_reader_is_named_as_module_and_class():
    write(
        "titles.py",
        """
        from bibdex.testing import record

        class Reader:
            def __init__(self, stream, settings):
                self.lines = stream.read().decode().split()

            def __iter__(self):
                return (record(f"=245  10$a{line}") for line in self.lines)
        """,
    )
    result = index("Cats Dogs", settings={"reader_class_name": "titles:Reader"})
    assert result.column("title_tsim") == ["Cats", "Dogs"]

import base64
from pathlib import Path

import pytest

from bibdex import BibdexError, RunStoppedError
from support.records import aleph_book, book, books, json_book, marc8, mrk_book, xml_book
from support.running import ID_AND_TITLE, bibdex, config, index, indexer, process, rejects, write

FAILS_ON_EVEN = "to_field('x', extract_marc('001'), transform(lambda key: 1 // (int(key) % 2)))"


def test_a_failure_is_reported_and_kept_and_the_run_goes_on():
    done = bibdex(
        "-c", config(ID_AND_TITLE, FAILS_ON_EVEN), write("in.mrc", books([1, 2, 3])), status=1
    )
    assert "error: in.mrc, record 2 (id 2): rule x (rules.py:4): ZeroDivisionError" in done.stderr
    assert "3 read: 2 written, 0 deleted, 0 skipped, 1 failed" in done.stderr
    (reject,) = rejects(next(Path().glob("bibdex-rejects-*.jsonl")))
    assert (reject["stage"], base64.b64decode(reject["data"])) == ("rule", book(2))


def test_the_reject_file_is_input_whatever_the_formats_in_it():
    latin = '<?xml version="1.0" encoding="ISO-8859-2"?>' + xml_book(4, "Łódź", prefix="m")
    contents = [
        book(2) + book(0)[:-9],
        latin.encode("latin2"),
        json_book(6),
        mrk_book(8),
        aleph_book(10),
    ]
    inputs = [write(f"in{n}", content) for n, content in enumerate(contents)]
    failed = process(indexer(FAILS_ON_EVEN), *inputs).summary
    again = process(indexer(), failed.reject_file)
    assert again.column("title_tsim") == ["Title 2", "Łódź", "Title 6", "Title 8", "Title 10"]
    assert "truncated" in rejects(again.summary)[0]["reason"]
    assert again.summary.reject_file != failed.reject_file


def test_no_reject_file_is_made_when_nothing_fails():
    assert index(book(1), settings={"rejects.file": "rejects"}).summary.reject_file is None
    assert not Path("rejects").exists()


def test_a_reject_file_is_never_overwritten_unasked():
    write("rejects", "precious")
    with pytest.raises(BibdexError, match="give --overwrite-rejects"):
        index(book(2), FAILS_ON_EVEN, settings={"rejects.file": "rejects"})
    assert Path("rejects").read_text() == "precious"
    index(book(2), FAILS_ON_EVEN, settings={"rejects.file": "rejects", "rejects.overwrite": True})
    assert len(rejects("rejects")) == 1


@pytest.mark.parametrize("key", ["output_file", "rejects.file"])
def test_an_input_is_never_overwritten(key):
    with pytest.raises(BibdexError, match="is an input"):
        index(book(1), settings={key: "input", "rejects.overwrite": True})
    assert Path("input").read_bytes() == book(1)


def test_a_run_stops_when_over_a_hundred_and_a_tenth_have_failed():
    assert index(books(range(200)), FAILS_ON_EVEN).summary.failed == 100
    assert index(books(range(1, 2400, 2)) + book(2) * 101, FAILS_ON_EVEN).summary.failed == 101
    with pytest.raises(RunStoppedError, match="250 of 500 records have failed") as stop:
        index(books(range(1500)), FAILS_ON_EVEN, "after_processing(lambda: 1 / 0)")
    assert len(rejects(stop.value.summary)) == 250
    assert (
        index(books(range(1500)), FAILS_ON_EVEN, settings={"rejects.max_share": 1}).summary.read
        == 1500
    )


def test_record_text_cannot_forge_a_log_line():
    done = bibdex("-c", config(FAILS_ON_EVEN), write("in", book("x\nerror: forged")), status=1)
    assert "\nerror: forged" not in done.stderr
    assert "x\\nerror: forged" in done.stderr


def test_a_reject_remembers_the_encoding_that_its_run_was_given():
    data = marc8(("001", "2"), ("245", b"10$a" + "Ильина".encode("cp1251")))
    failed = index(data, FAILS_ON_EVEN, settings={"marc_source.encoding": "cp1251"}).summary
    assert process(indexer(), failed.reject_file).column("title_tsim") == ["Ильина"]

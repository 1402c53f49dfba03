"""What a release has made public, and what it has stored, must go on working."""

import json
import os
import shutil
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import pytest
from promises.surface import recorded, surface

from bibdex import BibdexError, Indexer
from bibdex.solr.address import Address
from bibdex.solr.fingerprint import fingerprint
from bibdex.solr.local import LocalSolr
from support.records import books
from support.running import bibdex, config, indexer, process, write
from support.solr import Core

VERSION_1 = Path(__file__).with_name("version_1")


def test_nothing_public_has_gone_or_changed():
    assert sorted(recorded() - surface()) == []


def test_nothing_has_become_public_unawares():
    assert sorted(surface() - recorded()) == [], "run `python tests/promises/surface.py`"


def test_a_reject_file_of_version_1_is_read():
    result = process(indexer(), VERSION_1 / "rejects.jsonl")
    assert result.column("title_tsim") == ["binary", "Łódź", "json", "mrk", "aleph"]
    assert result.summary.failed == 1  # the fragment of a record that was too long


def test_a_reject_file_of_version_1_1_is_read():
    loaded = indexer('include("symphony")', 'to_field("barcode", extract_items("barcode"))')
    result = process(loaded, VERSION_1 / "rejects-1.1.jsonl")
    assert result.documents == [{"id": ["2"], "barcode": ["holdings", "bib", "part", "host"]}]


@pytest.fixture
def resume(core, monkeypatch):
    """The fingerprint names paths and times, so the stored one stands in for this folder's."""
    shutil.copyfile(VERSION_1 / "checkpoint.sqlite", "checkpoint")
    with closing(sqlite3.connect("checkpoint")) as stored:
        state = json.loads(stored.execute("SELECT json FROM state").fetchone()[0])
    monkeypatch.setattr("bibdex.solr.checkpoint.fingerprint", lambda *_: state["fingerprint"])
    settings = {"solr.url": core.url, "checkpoint.file": "checkpoint", "checkpoint.resume": True}
    settings |= {"rebuild.prune": True, "rebuild.max_shrink": 1}
    return lambda: process(indexer(settings=settings), write("in", books(range(6)))).summary


def test_a_checkpoint_of_version_1_is_resumed(core, resume):
    bibdex("-c", config(), write("old", books([0, 1, 2, "stale"])), "-u", core.url)
    summary = resume()  # it had written 0 and 2, failed 1, and skipped 3
    assert (summary.read, summary.written, summary.failed, summary.skip_reasons) == (
        6,
        4,
        1,
        {"odd": 1},
    )
    assert sorted(core.ids()) == ["0", "1", "2", "4", "5"]


def test_a_checkpoints_fingerprint_is_made_as_in_version_1():

    rules = write("rules.py", "# no rules\n")
    loaded = Indexer.from_configs(rules, settings={"marc_source.encoding": "cp1251"})
    dump = write("in", books([1]))

    os.utime(dump, ns=(1, 1))
    made = fingerprint(loaded._rulebook, [dump], Address(("http://127.0.0.1/solr",), "catalog"))
    made = {
        name.replace(str(Path.cwd()), ""): digest
        for name, digest in made.items()
        if name != "the list of inputs"
    }
    assert made == json.loads((VERSION_1 / "fingerprint.json").read_text())


def test_a_local_solr_folder_of_version_1_opens_whole():
    zipfile.ZipFile(VERSION_1 / "local-solr.zip").extractall("old")
    local = LocalSolr(Path("old"))
    local.start(0)
    try:
        assert Core(local.urls[0]).titles() == {"1": "Title 1", "2": "Title 2"}
    finally:
        local.stop()


def test_a_later_version_is_refused_not_misread(resume):

    assert (
        "needs a later bibdex" in bibdex(write("later", '{"bibdex_rejects":2}\n'), status=1).stderr
    )
    write("solr/bibdex-solr.json", '{"version": 2}')
    assert "needs a later bibdex" in bibdex("solr", "start", "--dir", "solr", status=1).stderr
    with closing(sqlite3.connect("checkpoint")) as stored:
        stored.execute("PRAGMA user_version = 2")
    with pytest.raises(BibdexError, match="needs a later bibdex"):
        resume()

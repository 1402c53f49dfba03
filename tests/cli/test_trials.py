"""A trial never writes to Solr, whatever a config stores."""

from pathlib import Path

import pytest

from bibdex import Indexer
from support.records import book, books
from support.running import ID_AND_TITLE, bibdex, config, write

OWN_WRITER = """
class Loader:
    def put(self, document):
        open("loaded", "w").close()
settings.store("writer", Loader())
"""


@pytest.fixture
def rules(core):
    stored = f"""
        settings.provide("solr.url", "{core.url}")
        settings.store("writer_class_name", "Traject::SolrJsonWriter")
        settings.store("output_file", "other.jsonl")
    """
    return config(ID_AND_TITLE, stored)


def test_the_writer_and_file_on_the_command_line_beat_a_stored_solr_writer(core, rules):
    command = "-c", rules, write("in", book(1))
    bibdex(*command, "-w", "json", "-o", "trial.jsonl")
    assert "Title 1" in Path("trial.jsonl").read_text()
    bibdex(*command, "--debug-mode")
    assert "give -w json or -w solr" in bibdex(*command, "-o", "trial.jsonl", status=3).stderr
    assert "--dry-run" in bibdex("sync", *command, "-s", "writer_class_name=json", status=2).stderr
    Indexer.from_configs(rules, settings={"writer_class_name": "null"}).process("in")
    assert not core.has_received("1")
    bibdex(*command)
    assert core.ids() == ["1"]


def test_they_beat_a_librarys_own_writer_too():
    done = bibdex("-c", config(ID_AND_TITLE, OWN_WRITER), write("in", book(1)), "-w", "json")
    assert ("Title 1" in done.stdout, Path("loaded").exists()) == (True, False)


def test_a_stored_text_writer_still_wins_and_says_so():
    rules = config(ID_AND_TITLE, 'settings.store("writer_class_name", "csv")')
    done = bibdex("-c", rules, write("in", book(1)), "-w", "json")
    assert done.stdout.startswith("id,title_tsim")
    assert "-w is ignored, because a config stores the writer_class_name csv" in done.stderr


def test_list_stale_loads_and_deletes_nothing_and_its_old_name_warns(core):
    command = "-c", config(), "-u", core.url
    bibdex(*command, write("in", books(range(50))))
    said = bibdex(*command, write("in", books(range(1, 51))), "--list-stale").stderr
    assert ("would prune 0" in said, "warning" in said, core.count()) == (True, False, 51)
    bibdex(*command, "in", "--prune", "--resume")
    assert core.count() == 50
    assert "writes to Solr" in bibdex(*command, "in", "--prune", "--dry-run").stderr
    assert "only when loading Solr" in bibdex("in", "--list-stale", status=3).stderr

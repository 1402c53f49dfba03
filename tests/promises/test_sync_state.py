"""The state that a released sync has left must go on opening."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

from support import feed
from support.running import bibdex
from support.solr import change
from support.syncing import counts, full, night

VERSION_1 = Path(__file__).with_name("version_1")


def test_a_sync_state_of_version_1_opens_whole(core, serve, monkeypatch):
    """It was left by a dump of 1 to 3, a list that deleted 3, and a feed with 4 and a bad 5."""
    shutil.copyfile(VERSION_1 / "sync-state.sqlite", "state")
    status = json.loads(bibdex("status", "--state", "state", "--json").stdout)
    assert [run["read"] for run in status["runs"]] == [2, 1, 3]
    assert list(status["feeds"].values()) == ["2026-01-02T03:00:00Z"]
    assert [folder["last"] for folder in status["folders"].values()] == ["dump", "u_1.del"]
    assert [record["id"] for record in status["failing_records"]] == ["5"]

    # The stored rules and versions stand in for this bibdex's and this Solr's.
    change(core, dict.fromkeys("124", "Stored"))
    with closing(sqlite3.connect("state")) as stored, stored:
        rules = stored.execute("SELECT max(rules) FROM documents").fetchone()[0]
        stored.execute("UPDATE documents SET latest = 1 << 60")
    monkeypatch.setattr("bibdex.sync.run.fingerprint_of", lambda _: rules)
    url = serve(lambda asked: feed.answer(asked.query, {"oai:four": ("2026", None)}, "2026-02-01"))
    assert counts(night(core, url)) == {"deleted": 1, "failing": 1}
    assert counts(full(core, {"1": "One", "2": "Two"})) == {"unchanged": 2}
    assert core.titles() == {"1": "Stored", "2": "Stored"}
    with closing(sqlite3.connect("state")) as stored:
        stored.execute("PRAGMA user_version = 2")
    assert "needs a later bibdex" in bibdex("status", "--state", "state", status=1).stderr

"""A state of version 1 is migrated, and one of version 2 must go on opening."""

import json
import shutil
import sqlite3
import stat
from contextlib import closing
from pathlib import Path

from support.running import ID_AND_TITLE, bibdex, write
from support.solr import change
from support.syncing import counts, full, marc, night

HERE = Path(__file__).parent


def test_version_1_syncs_on_with_a_warning_and_a_gauge_until_the_next_dump(core, caplog):
    shutil.copyfile(HERE / "version_1" / "sync-state.sqlite", "state")
    change(core, dict.fromkeys("124", "Stored"))
    with closing(sqlite3.connect("state")) as stored, stored:
        stored.execute("UPDATE documents SET latest = 1 << 60")  # for this Solr's versions
    assert counts(night(core, write("u_2", marc({"1": "New"})))) == {"written": 1, "failing": 1}
    assert "may follow older rules (2)" in caplog.text
    assert "stale_documents 2\n" in bibdex("status", "--state", "state", "--prometheus").stdout
    assert stat.S_IMODE(Path("state").stat().st_mode) == 0o600
    change(core, {}, "id:2")
    assert "no stored record" in night(core).stopped
    assert full(core, {"1": "New", "2": "Two"}).ok
    assert core.titles() == {"1": "New", "2": "Two"}
    assert "stale_documents 0\n" in bibdex("status", "--state", "state", "--prometheus").stdout


def test_version_2_opens_whole(core):
    """It has a dump of 0 to 299 with a holding of 1, then a new 2, a bad 3, no 4, and 5 taken down."""
    shutil.copyfile(HERE / "version_2" / "sync-state.sqlite", "state")
    status = json.loads(bibdex("status", "--state", "state", "--json").stdout)
    assert (list(status["taken_down"]), status["failing_records"][0]["id"]) == (["5"], "3")
    rules = (ID_AND_TITLE, 'include("mfhd")', 'to_field("where_ssim", extract_marc("852b"))')
    assert night(core, rules=rules).ok
    expected = {str(n): f"Title {n}" for n in range(300) if n not in (4, 5)}
    assert core.titles() == expected | {"2": "New", "3": "bad"}
    assert core.ids(fq="where_ssim:main") == ["1"]

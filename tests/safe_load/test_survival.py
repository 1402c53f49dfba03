"""Kills and restarts, of the indexer and of real Solr. The index must end equal to the input."""

import base64
import hashlib
import json
import signal
from pathlib import Path

import pytest

from bibdex.local_solr.java import end
from support.exports import bib, export, mfhd
from support.records import book, books
from support.running import (
    GATE,
    ID_AND_TITLE,
    bibdex,
    config,
    rejects,
    start,
    wait_at_gate,
    wait_until,
    write,
)
from support.solr import Core, new_core

COUNT = 8000
ALL = {str(n): f"Title {n}" for n in range(COUNT)}
FAILS = "to_field('x_isi', extract_marc('001'), transform(lambda key: 1 // (int(key) % 1000)))"
ALL_BUT_FAILED = {key: title for key, title in ALL.items() if int(key) % 1000}


def arguments(url, *rules):
    return [
        "-c",
        config(ID_AND_TITLE, GATE, *rules),
        write("in", books(range(COUNT))),
        "-u",
        url,
        "-s",
        "gate=6000",
        "-j",
        1,
    ]


def hold_in_mid_load(core, command):
    run = start(*command)
    wait_at_gate()
    wait_until(lambda: core.has_received("3001"))
    return run


def finish(run, status=0):
    write("open", "")
    errors = run.communicate(timeout=240)[1]
    assert (run.returncode, "Traceback" in errors) == (status, False), errors
    return errors


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM, signal.SIGINT])
def test_a_stopped_load_is_resumed(core, number):
    # Nothing is checkpointed while the run stands at the gate, so a cold Solr must answer before.
    answered = f"""
        import requests
        @each_record
        def wait_for_solr(record, context):
            while context.position == 3000 and not requests.get("{core.url}/get?id=1501").json()["doc"]:
                time.sleep(0.05)
    """
    command = arguments(core.url, FAILS, answered)
    run = hold_in_mid_load(core, command)
    run.send_signal(number)
    errors = run.communicate(timeout=60)[1]
    assert number == signal.SIGKILL or "run the same command with --resume" in errors
    write("open", "")
    done = bibdex(*command, "--resume", status=1)
    assert "Resuming after record " in done.stderr
    assert "Resuming after record 0" not in done.stderr
    assert "8,000 read: 7,992 written, 0 deleted, 0 skipped, 8 failed" in done.stderr
    assert core.titles() == ALL_BUT_FAILED
    (reject_file,) = Path().glob("bibdex-rejects-*")
    assert [each["id"] for each in rejects(reject_file)] == [str(n) for n in range(0, COUNT, 1000)]
    assert "nothing to resume" in bibdex(*command, "--resume", status=1).stderr


def test_a_resumed_load_joins_the_groups_that_the_stop_divided(core):
    parts = [bib(n // 3, f"999 ##$i{n}") for n in range(COUNT - 2)]
    holdings = [mfhd(n, None, f"852 ##$bat{n}") for n in reversed(range(len(parts) // 3))]
    rules = """
        include("symphony")
        to_field("x_ssim", extract_items("barcode"), extract_holdings("library"))
    """
    command = [*arguments(core.url, rules), "-s", "gate=6001", "--holdings", "side"]
    export("in", *parts, kind="binary")
    export("side", *holdings, kind="binary")
    run = start(*command)
    wait_at_gate()
    wait_until(lambda: core.has_received("1001"))
    run.terminate()
    run.communicate()
    write("open", "")
    errors = bibdex(*command, "--resume").stderr
    assert "Resuming after record 0" not in errors
    assert "10,664 read: 2,666 written, 0 deleted, 0 skipped, 0 failed, 7,998 joined" in errors
    found = core.get("select", q="*:*", defType="lucene", fl="id,x_ssim", rows=COUNT)["response"]
    assert {each["id"]: each["x_ssim"] for each in found["docs"]} == {
        str(n): [*map(str, range(3 * n, 3 * n + 3)), f"at{n}"] for n in range(2666)
    }


def test_resume_refuses_what_has_changed_and_a_load_that_is_running(core):
    write("translation_maps/own.yaml", "a: b")
    command = arguments(core.url)
    run = hold_in_mid_load(core, command)
    assert "running already" in bibdex(*command, "--resume", status=1).stderr
    run.kill()
    run.communicate()
    changed = bibdex(*command, "--resume", "-s", "marc_source.normalization=none", status=1)
    assert "marc_source.normalization changed" in changed.stderr
    for name in ("translation_maps/own.yaml", "rules.py", "in"):
        write(name, Path(name).read_bytes() + b"\n")
        assert f"/{name}" in bibdex(*command, "--resume", status=1).stderr


def test_pruning_stays_right_across_a_resume(either_core):
    core = either_core
    bibdex("-c", config(), write("old", books([0, 5, 7000, "stale"])), "-u", core.url)
    command = [*arguments(core.url, FAILS), "--prune", "-s", "rebuild.max_shrink=0.5"]
    run = hold_in_mid_load(core, command)
    run.kill()
    run.communicate()
    write("open", "")
    bibdex(*command, "--resume", status=1)
    assert core.titles() == ALL_BUT_FAILED | {"0": "Title 0", "7000": "Title 7000"}


def test_solr_is_killed_in_mid_load_and_started_again(own_solr):
    core = Core(own_solr.urls[0])
    run = hold_in_mid_load(core, arguments(core.url))
    own_solr.nodes[0].find().kill()
    wait_until(lambda: not own_solr.nodes[0].find())
    write("open", "")
    own_solr.start()
    assert "Trying again" in finish(run)
    assert core.titles() == ALL


def test_a_core_with_no_update_log_cannot_vouch_for_a_resumed_load(solr):
    core = new_core(solr, solrconfig=lambda xml: xml.replace("<updateLog/>", ""))
    command = arguments(core.url)
    run = start(*command)
    wait_at_gate()
    run.terminate()
    run.communicate()
    write("open", "")
    assert "has no updateLog" in bibdex(*command, "--resume", status=1).stderr


@pytest.mark.parametrize("how", ["stop", "kill"])
def test_a_load_goes_on_when_a_cloud_node_goes_down(cloud, how):
    core = Core(cloud.urls[1])
    rule = f"replace_field('title_tsim', extract_marc('245a'), append(' {how}'))"
    run = hold_in_mid_load(core, arguments(",".join(cloud.urls), rule))
    try:
        write("open", "")
        end(cloud.nodes[:1]) if how == "stop" else cloud.nodes[0].find().kill()
        finish(run)
        titles = {key: title for key, title in core.titles().items() if key in ALL}
        assert titles == {key: f"{title} {how}" for key, title in ALL.items()}
    finally:
        cloud.start()


def test_basic_auth(own_solr, monkeypatch):
    digest = hashlib.sha256(hashlib.sha256(b"salt" + b"p@ss/word").digest()).digest()
    credential = f"{base64.b64encode(digest).decode()} {base64.b64encode(b'salt').decode()}"
    security = {
        "authentication": {"class": "solr.BasicAuthPlugin", "credentials": {"loader": credential}}
    }
    own_solr.stop()
    write(own_solr.nodes[0].folder / "security.json", json.dumps(security))
    own_solr.start()
    core = Core(own_solr.urls[0], ("loader", "p@ss/word"))

    def load(key, url, *more, status=0):
        return bibdex(
            "-c", config(), write("in", book(key)), "-u", url, *more, status=status
        ).stderr

    assert "HTTP 401" in load(0, core.url, status=1)
    assert "wrong" not in load(0, core.url.replace("//", "//loader:wrong@"), status=1)
    load(1, core.url.replace("//", "//loader:p%40ss%2Fword@"))
    load(
        2,
        core.url,
        "-s",
        "solr_writer.basic_auth_user=loader",
        "-s",
        "solr_writer.basic_auth_password=p@ss/word",
    )
    monkeypatch.setenv("BIBDEX_SOLR_USER", "loader")
    monkeypatch.setenv("BIBDEX_SOLR_PASSWORD", "p@ss/word")
    load(3, core.url)
    assert core.titles() == {key: f"Title {key}" for key in "123"}


def test_a_resumed_load_leaves_alone_a_reject_file_that_is_no_longer_its_own(core):
    command = [*arguments(core.url, FAILS), "--rejects", "rejects"]
    run = hold_in_mid_load(core, command)
    run.terminate()
    run.communicate()
    write("rejects", "another job's\n" * 500)
    write("open", "")
    assert "give --overwrite-rejects" in bibdex(*command, "--resume", status=1).stderr
    assert Path("rejects").read_text() == "another job's\n" * 500


@pytest.mark.parametrize("name", ["first", "second"])
def test_a_resumed_load_goes_on_with_its_reject_file_unless_another_is_named(core, name):
    command = [*arguments(core.url, FAILS), "--rejects"]
    run = hold_in_mid_load(core, [*command, "first"])
    run.terminate()
    run.communicate()
    write("open", "")
    bibdex(*command, name, "--resume", status=1)
    kept = [len(rejects(each)) for each in sorted({"first", name})]
    assert all(kept)
    assert sum(kept) == len(ALL) - len(ALL_BUT_FAILED)

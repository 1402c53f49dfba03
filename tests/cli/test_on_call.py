"""What tells the person on call how a run went."""

import json
import os
import threading
from pathlib import Path

import pytest

from bibdex import BibdexError
from support.records import book, books
from support.running import (
    GATE,
    ID_AND_TITLE,
    bibdex,
    config,
    index,
    rejects,
    start,
    wait_at_gate,
    write,
)

HOOKS = """
after_processing(lambda: open("told", "a").write("finished"))
after_stop(lambda: 1 / 0)
after_stop(lambda summary: open("told", "a").write(f"{summary.ok}: {summary.stopped}"))
"""
HANGS = {
    "loop": "while True:\n        try:\n            pass\n        except Exception:\n            pass",
    "sleep": "__import__('time').sleep(600)",
    "pattern": "re.match('(a+)+$', 'a' * 99 + 'b')",
}


def summary():
    return json.loads(Path("s.json").read_text())


@pytest.mark.parametrize(
    "command", ["index", "convert", "check", "report", "diff --old rules.py", "explain"]
)
def test_each_command_that_runs_records_writes_a_summary(command):
    bibdex(*command.split(), "-c", config(), write("in", book(1)), "--summary-json", "s.json")
    facts = summary()
    assert (facts["ok"], facts["read"], facts["written"], facts["stopped"]) == (True, 1, 1, None)
    assert facts["started"] <= facts["finished"]
    assert facts["seconds"] > 0
    assert not list(Path().glob(".s.json*"))


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        ("missing", 1, "no such file"),
        ("in -c none.py", 3, "no config"),
        ("in -o /dev/full", 1, "No space"),
    ],
)
def test_yesterdays_success_never_stands_for_a_run_that_failed(arguments, status, cause):
    write("in", book(1))
    write("s.json", '{"ok": true}')
    bibdex(*arguments.split(), "--summary-json", "s.json", status=status)
    assert (summary()["ok"], cause in summary()["stopped"]) == (False, True)


@pytest.mark.parametrize("how", ["kill", "terminate"])
def test_a_run_that_is_ended_leaves_a_summary(how):
    rules = config(ID_AND_TITLE, GATE, HOOKS)
    run = start(
        "-c",
        rules,
        write("in", books(range(900))),
        "-o",
        "out",
        "-s",
        "gate=700",
        "--summary-json",
        "s.json",
    )
    wait_at_gate()
    getattr(run, how)()
    run.communicate()
    assert (summary()["ok"], summary()["written"]) == (False, 0 if how == "kill" else 500)
    assert how == "kill" or Path("told").read_text() == "False: terminated by SIGTERM."


def test_the_summary_never_replaces_an_input():
    assert "in use" in bibdex(write("in", book(1)), "--summary-json", "./in", status=2).stderr
    assert Path("in").read_bytes() == book(1)


def test_a_config_hears_of_a_run_that_could_not_begin(caplog):
    settings = {"solr.url": "http://127.0.0.1:1/solr/c", "solr_writer.retry_seconds": 0}
    with pytest.raises(BibdexError, match="no reply"):
        index(book(1), ID_AND_TITLE, HOOKS, settings=settings)
    assert Path("told").read_text().startswith("False: no reply from")
    assert "rules.py:5 failed: ZeroDivisionError" in caplog.text


def hanging(how):
    return f"@to_field('x')\ndef hang(record, values, context):\n  if context.position == 2:\n    {HANGS[how]}"


@pytest.mark.parametrize(("how", "workers"), [("loop", 1), ("sleep", 2), ("pattern", 1)])
@pytest.mark.slow
def test_a_rule_that_hangs_fails_its_record(how, workers):
    settings = {"rule_timeout": 1, "processing_thread_pool": workers}
    rescue = "settings.provide('mapping_rescue', lambda context, error: None)"
    result = index(books(range(3000)), ID_AND_TITLE, hanging(how), rescue, settings=settings)
    ((key, reason),) = [(each["id"], each["reason"]) for each in rejects(result.summary)]
    assert (key, result.summary.written) == ("1", 2999)
    assert reason.startswith("rule x (rules.py:4): the record took over 1 s (rule_timeout)")


def test_the_limit_holds_in_a_thread_too():
    results = []
    run = threading.Thread(
        target=lambda: results.append(
            index(books(range(3)), ID_AND_TITLE, hanging("loop"), settings={"rule_timeout": 0.5})
        ),
        daemon=True,
    )
    run.start()
    run.join(60)
    assert results[0].column("id") == ["0", "2"]


def test_a_log_that_cannot_be_written_goes_to_standard_error():
    errors = bibdex(write("in", book(1)), "-s", "log.file=/dev/full").stderr
    assert errors.startswith("error: cannot write the log /dev/full: No space left")
    assert "1 read: 1 written" in errors


@pytest.mark.parametrize(
    "spoil", [lambda: os.close(2), lambda: os.dup2(os.open("/dev/full", os.O_WRONLY), 2)]
)
def test_a_sound_run_needs_no_standard_error(spoil):
    done = bibdex("-c", config(), write("in", books(range(3000))), "-j", 2, preexec_fn=spoil)
    assert [json.loads(line)["id"] for line in done.stdout.splitlines()] == [
        [str(n)] for n in range(3000)
    ]

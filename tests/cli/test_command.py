import json
import os
import pty
import subprocess
from pathlib import Path

import pytest

from support.records import book, books, xml_book
from support.running import COMMAND, ID_AND_TITLE, bibdex, config, start, write


@pytest.fixture(autouse=True)
def _files():
    config()
    write("in.mrc", book(1))


def test_index_is_the_default_command_and_blacklight_the_default_config():
    done = bibdex("in.mrc")
    assert json.loads(done.stdout)["format"] == ["Book", "Print"]
    assert done.stderr.startswith("1 read: 1 written, 0 deleted, 0 skipped, 0 failed")


@pytest.mark.parametrize(
    ("arguments", "output"),
    [
        ("--conf rules.py --marc_type binary -w Traject::JsonWriter --stdin", '{"id":["1"],'),
        ("-c rules.py -w csv -s writer_class_name=yaml in.mrc", "id,title_tsim\n"),
        ("-c rules.py --debug-mode in.mrc", "1            id"),
        (
            "-x marcout -s marcout.type=human in.mrc",
            "LEADER 00064nam a2200049 a 4500\n001 1\n245 10 $a Title 1\n",
        ),
        ("--version", "bibdex 1."),
        ("macros", "Extracting values\n"),
        ("macros date_range", "date_range(part='range', *, current_year=None, max_years=500, "),
    ],
)
def test_flags(arguments, output):
    assert bibdex(*arguments.split(), stdin=book(1)).stdout.startswith(output)


def test_indexing_to_a_file_imports_none_of_the_heavy_libraries():
    log = bibdex("in.mrc", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "click" in imported
    heavy = {"flask", "jinja2", "lxml", "psutil", "requests", "rich", "tenacity", "tree_sitter"}
    assert imported & heavy == set()


def test_indexer_xml_and_the_load_path():
    write("elsewhere/translation_maps/own.yaml", "Title 1: found")
    rules = config("to_field('x', extract_xpath('//subfield'), translation_map('own'))")
    assert (
        bibdex("-i", "xml", "-I", "elsewhere", "-c", rules, write("in.xml", xml_book(1))).stdout
        == '{"x":["found"]}\n'
    )


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("inn.mrc", 1, "inn.mrc: there is no such file. Did you mean 'in.mrc'?"),
        ("in.mrc -o none/out", 1, "cannot write none/out: No such file"),
        ("macros date_rnage", 1, "Did you mean 'date_range'?"),
        ("explian in.mrc", 2, "Did you mean 'explain'?"),
        ("in.mrc --stirct", 2, "--strict"),
        ("in.mrc -s novalue", 2, "KEY=VALUE"),
        ("-c rules.py", 2, "name a FILE"),
        ("-c rulse.py in.mrc", 3, "Did you mean 'rules.py'?"),
        ("in.mrc -s solr.ulr=x", 3, "Did you mean 'solr.url'?"),
        ("in.mrc -w solr", 3, "there is no Solr URL"),
        ("in.mrc -u http://127.0.0.1:1/solr/c -o out", 3, "give -w json or -w solr"),
        ("in.mrc --swap", 3, "--swap works only when loading Solr"),
        ("in.mrc -w own:Writer", 3, "cannot load own:Writer"),
    ],
)
def test_a_mistake_has_a_plain_message_and_its_own_status(arguments, status, message):
    assert message in bibdex(*arguments.split(), status=status).stderr


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no /dev/full")
def test_a_full_disk():
    assert (
        "cannot write /dev/full: No space left"
        in bibdex("in.mrc", "-o", "/dev/full", status=1).stderr
    )


def test_a_closed_pipe_ends_the_run_quietly():
    run = start("-c", "rules.py", write("many", books(range(20_000))))
    run.stdout.readline()
    run.stdout.close()
    assert (run.stderr.read(), run.wait()) == ("", 1)


def test_documents_are_utf8_whatever_the_locale():
    done = bibdex(
        "-c",
        "rules.py",
        write("in", book(1, "Łódź")),
        env=os.environ | {"PYTHONIOENCODING": "ascii"},
    )
    assert "Łódź" in done.stdout


def test_progress_is_lines_in_a_log_and_a_bar_on_a_terminal():
    many = write("many", books(range(1500)))
    assert bibdex("-c", "rules.py", many, "-s", "log.batch_size=1000").stderr.startswith(
        "1,000 records, 0 failed"
    )
    slow = config(
        ID_AND_TITLE, "import time; each_record(lambda record, context: time.sleep(0.001))"
    )
    screen, terminal = pty.openpty()
    subprocess.run(
        [*COMMAND, "-c", slow, many, "-o", "out"],
        stderr=terminal,
        env=os.environ | {"TERM": "xterm"},
        check=True,
    )
    assert "━" in os.read(screen, 1 << 16).decode(errors="replace")


def test_profile_times_each_stage_and_rule(core):
    profile = bibdex(
        "-c", "rules.py", write("many", books(range(4000))), "-j", 2, "-u", core.url, "--profile"
    ).stderr
    for name in "reading", "parsing", "rule title_tsim (rules.py:3)", "waiting for Solr":
        assert f"  {name}\n" in profile


def test_headings_are_bold_on_a_terminal():
    screen, terminal = pty.openpty()
    subprocess.run([*COMMAND, "check", "-c", config()], stdout=terminal, check=True)
    assert "\x1b[1mNo problems found." in os.read(screen, 1 << 16).decode()

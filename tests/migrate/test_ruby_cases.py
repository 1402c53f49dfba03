"""Converted Ruby gives Ruby's answers, and every row of the method tables has a case."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest

from bibdex import Indexer
from bibdex.migrate import method_table, methods, statements
from bibdex.migrate.project import migrate
from bibdex.testing import record

CASES_FILE = Path(__file__).with_name("ruby_cases.txt")
# As in ruby_answers.rb.
SETTINGS = 'settings { store "own.text", "é"; store "own.number", 2; store "delimited_writer.fields", "id" }'
RECORD = """
=LDR  00000nam a2200000 a 4500
=001  27
=100  1#$aPurr, Ada,
=245  14$aThe cats of Łódź :$bverses /
=650  #0$aCats$vPoetry.$vHumor.
=650  #7$aQuays.
"""
TABLES = ("METHODS", "FUNCTIONS", "BLOCK_METHODS", "CHANGES")


def cases_in(text):
    lines = [line for line in text.split("\n") if line and not line.startswith("#")]
    return {code: answer for code, _, answer in (line.partition(" #=> ") for line in lines)}


CASES = cases_in(CASES_FILE.read_text("utf-8"))


def as_rule(number, code):
    method = f"def case{number}(record, context)\n{code}\nend\n"
    return f"{method}to_field('case{number}') {{ |r, values, c| values << [case{number}(r, c)] }}\n"


def rows():
    """Yield the name of each row, with the dict and the key that hold it."""
    for table in TABLES:
        for receiver, held in getattr(method_table, table).items():
            yield from ((f"{table}: {receiver}: {key}", held, key) for key in held)


def noting(name, row, used):
    """Return a row that does the same, and notes that it was filled in."""

    def noted(*given):
        used.add(name)
        work = row if callable(row) else row[1]
        return work(*given) if callable(work) else work

    return noted if callable(row) else (row[0], noted)


@pytest.fixture(scope="module")
def converted(tmp_path_factory):
    """The account of converting all the cases, their document, and the rows that were used."""
    folder, used = tmp_path_factory.mktemp("cases"), set()
    rules = [as_rule(number, code) for number, code in enumerate(CASES)]
    (folder / "cases.rb").write_text("\n".join([SETTINGS, *rules]), "utf-8")

    class OtherNames(dict):
        def get(self, name, default):
            used.add(f"other name: {name}")
            return super().get(name, default)

    def changing(target, call, scope, change=statements._change):
        used.add(f"in place: {target.kind.name}: {call.name}")
        return change(target, call, scope)

    with pytest.MonkeyPatch.context() as patch:
        for name, held, key in list(rows()):
            patch.setitem(held, key, noting(name, held[key], used))
        patch.setattr(methods, "OTHER_NAMES", OtherNames(method_table.OTHER_NAMES))
        patch.setattr(statements, "_change", changing)
        patch.setenv("RUBY_CASE", "set")
        done = migrate([folder / "cases.rb"], [], folder / "new")
        document = Indexer.from_configs(folder / "new/config.py").map_record(record(RECORD))
    return done, document, used


def test_every_case_is_converted(converted):
    assert converted[0].markers == []


@pytest.mark.parametrize(("number", "code"), list(enumerate(CASES)), ids=list(CASES))
def test_a_case_gives_rubys_answer(converted, number, code):
    [[answer]] = converted[1][f"case{number}"]
    # As JSON, so that 1 is not taken for true.
    assert json.dumps(answer) == json.dumps(json.loads(CASES[code]))


def test_every_row_has_a_case(converted):
    wanted = {name for name, _, _ in rows()}
    wanted |= {f"other name: {name}" for name in method_table.OTHER_NAMES}
    for kind, names in method_table.IN_PLACE.items():
        wanted |= {f"in place: {kind}: {name}" for name in names}
    assert wanted - converted[2] == set()


@pytest.mark.skipif(not shutil.which("ruby"), reason="Ruby is not installed")
def test_the_stored_answers_are_rubys():
    """Those that need a gem are checked only where Ruby can find it."""
    command = ["ruby", "-W0", CASES_FILE.with_name("ruby_answers.rb"), CASES_FILE]
    given = cases_in(subprocess.run(command, capture_output=True, check=True).stdout.decode())
    without_gems = cases_in(CASES_FILE.read_text("utf-8").partition("# require traject")[0])
    assert {code: given[code] for code in without_gems} == without_gems
    assert {code: given[code] or CASES[code] for code in CASES} == CASES

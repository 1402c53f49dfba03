"""Running bibdex, as a library and as a command, in the test's own folder."""

import io
import json
import subprocess
import sys
import textwrap
import time
from dataclasses import dataclass
from pathlib import Path

from bibdex import Indexer, Summary

COMMAND = [sys.executable, "-m", "bibdex"]
SAMPLE = Path(__file__).resolve().parents[2] / "configs" / "sample.mrk"
HEADER = "import re; from bibdex import *; from bibdex.macros import *\n"
ID_AND_TITLE = """
to_field("id", extract_marc("001"))
to_field("title_tsim", extract_marc("245a"))
"""


def write(name, content):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else textwrap.dedent(content).encode())
    return path


def config(*pieces, name="rules.py"):
    """Write a config. Its first rule stands on line 2."""
    texts = [textwrap.dedent(piece).strip("\n") for piece in pieces or [ID_AND_TITLE]]
    return write(name, HEADER + "\n".join(texts) + "\n")


def indexer(*pieces, settings=None):
    return Indexer.from_configs(config(*pieces), settings=settings)


@dataclass
class Result:
    text: str
    summary: Summary

    @property
    def documents(self):
        return [json.loads(line) for line in self.text.split("\n") if line]

    def column(self, name):
        return [value for document in self.documents for value in document.get(name, [])]


def index(data, *pieces, settings=None, name="input"):
    """Index bytes or text with the library."""
    Path(name).write_bytes(data if isinstance(data, bytes) else data.encode())
    return process(indexer(*pieces, settings=settings), name)


def process(loaded, *inputs):
    output = io.BytesIO()
    loaded.settings.store("output_stream", output)
    summary = loaded.process(*inputs)
    settled = summary.written + summary.deleted + summary.skipped + summary.failed
    assert summary.read == settled + summary.joined + summary.unchanged
    return Result(output.getvalue().decode(), summary)


def bibdex(*arguments, stdin=b"", status=0, **options):
    """Run the command, and check its exit status and that it shows no traceback."""
    command = [*COMMAND, *map(str, arguments)]
    done = subprocess.run(command, input=stdin, capture_output=True, timeout=300, **options)
    done.stdout, done.stderr = done.stdout.decode(), done.stderr.decode()
    assert "Traceback" not in done.stderr
    assert done.returncode == status, done.stderr
    return done


def start(*arguments):
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def wait_until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.02)
    return result


def rejects(summary_or_path):
    path = Path(getattr(summary_or_path, "reject_file", summary_or_path))
    return [json.loads(line) for line in path.read_bytes().splitlines()[1:]]


# Holds the run at record `gate` until the file `open` exists, so that a test can act in mid-run.
GATE = """
import os, pathlib, time

@each_record
def gate(record, context):
    if context.position == int(settings.get("gate", 0)):
        pathlib.Path("reached").write_text(str(os.getpid()))
        while not pathlib.Path("open").exists():
            time.sleep(0.02)
"""


def wait_at_gate():
    """Return the id of the process that is held."""
    return int(wait_until(lambda: Path("reached").exists() and Path("reached").read_text()))

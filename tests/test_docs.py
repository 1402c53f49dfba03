"""Runs the examples of each page in order, in a folder with `dump.mrc` and beside a real Solr."""

import doctest
import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

from support.running import SAMPLE, bibdex, write

ROOT = Path(__file__).resolve().parents[1]
GENERATED = runpy.run_path(str(ROOT / "docs" / "generate.py"))["pages"]()
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("name", GENERATED)
def test_a_reference_page_is_fresh(name):
    assert (ROOT / "docs" / name).read_text("utf-8") == GENERATED[name], "run `make docs`"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r"\]\((?!http)([^)#]*)#?([^)]*)\)", BLOCK.sub("", page.read_text("utf-8"))
    ):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", path.read_text("utf-8"))
            assert anchor in [
                re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings
            ]


def shell(script, url):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    script = script.replace("http://localhost:8983/solr/catalog", url)
    done = subprocess.run(
        ["bash", "-eo", "pipefail", "-c", script],
        env=os.environ | {"PATH": path},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def run_file(language, text):
    path = write(re.match(r"# (\S+)\n", text)[1], text)
    if language == "python":
        status = 1 if "fussy" in path.name or "xpath" in text else 0  # meant for other input
        bibdex(
            "-c",
            path,
            "dump.mrc",
            "-w",
            "null",
            "--rejects",
            "trial",
            "--overwrite-rejects",
            status=status,
        )


@pytest.mark.parametrize(
    "page",
    [
        page
        for page in PAGES
        if page.name not in GENERATED and re.search("```(?!text|shell)\\w", page.read_text("utf-8"))
    ],
    ids=lambda page: page.name,
)
def test_examples_run(page, core):
    bibdex("convert", SAMPLE, "-o", "dump.mrc")
    names = {}
    for language, text in BLOCK.findall(page.read_text("utf-8")):
        if language in ("python", "yaml", "ruby"):
            run_file(language, text)
        elif language == "sh":
            shell(text, core.url)
        elif language == "console":
            commands = "\n".join(re.findall(r"(?m)^\$ (.*)", text))
            assert shell(commands, core.url) == re.sub(r"(?m)^\$ .*\n", "", text)
        elif language == "pycon":
            examples = doctest.DocTestParser().get_doctest(text, names, page.name, None, 0)
            assert doctest.DocTestRunner().run(examples, clear_globs=False).failed == 0
            names = examples.globs
        else:
            assert language in ("text", "shell")

"""The written project is good Python, with ruff or without."""

import sysconfig
from pathlib import Path

import pytest

from support.migrating import indexed, migrated, python
from support.running import write

RUBY = """
to_field "id", extract_marc("001"), first_only
to_field "a", extract_marc("650a") do |record, values|
  values << values.last.tr("A", "a").sub(/t/, "")
end
to_field "b", literal("b")
"""
UNFORMATTED = '''\
"""The indexing rules, migrated from config.rb."""

import re

from bibdex import to_field
from bibdex.macros import extract_marc, first_only, literal

import ruby

to_field('id', extract_marc('001'), first_only)


@to_field('a', extract_marc('650a'))
def add_a(record, values, context):
    values.append(re.compile('t').sub('', ruby.tr(ruby.at(values, -1), 'A', 'a'), count=1))


to_field('b', literal('b'))
'''


def test_ruff_formats_the_config():
    migrated(RUBY)
    assert python() == UNFORMATTED.replace("'", '"')


@pytest.mark.parametrize("script", [None, "exit 2", "exit 0", "echo 'to_field('"])
def test_the_config_is_whole_and_readable_if_ruff_is_absent_or_fails(monkeypatch, script):
    if script:
        write("bin/ruff", f"#!/bin/sh\n{script}\n").chmod(0o755)
    monkeypatch.setenv("PATH", str(Path("bin").resolve()))
    monkeypatch.setattr(sysconfig, "get_path", lambda name: "nowhere")
    migrated(RUBY)
    assert python() == UNFORMATTED
    assert indexed()["a"] == ["Cats", "Quays.", "Art", "ar"]


def test_alphabets_and_lists_of_specs_are_written_plainly():
    migrated(
        'CODES = ("a".."c").to_a.join("")\nto_field "a", extract_marc(["100a", "110a"].join(":"))'
    )
    assert 'CODES = "abc"\nto_field("a", extract_marc(["100a", "110a"]))' in python()


def test_only_the_needed_ruby_methods_are_written():
    migrated(RUBY)
    lines = Path("new/ruby.py").read_text("utf-8").splitlines()
    assert [line.split("(")[0] for line in lines if line.startswith("def ")] == ["def at", "def tr", "def _characters"]  # fmt: skip
    assert "import json" not in lines

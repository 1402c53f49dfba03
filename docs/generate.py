"""Writes the reference pages from the code. `make docs` runs it, and a test finds stale pages."""

import re
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

import click

from bibdex.cli.group import commands
from bibdex.cli.reference import macro_entries
from bibdex.setting.table import RETIRED, SETTINGS, SYNONYMS

NOTICE = "<!-- Made from the code by `make docs`. -->"


def macros_page() -> Iterator[str]:
    yield "# Macros"
    yield (
        "All are imported from `bibdex.macros`, and `bibdex macros NAME` prints one. In the "
        "examples, `values` and `record` are from [`bibdex.testing`](customising.md#testing), and "
        "`TITLE` is the record `=245  10$aCats`."
    )
    by_subject = groupby(macro_entries(), key=lambda entry: entry.subject)
    groups = {subject: list(entries) for subject, entries in by_subject}
    rows = ["| Subject | Macros |", "|---|---|"]
    for subject, entries in groups.items():
        links = ", ".join(f"[`{entry.name}`](#{entry.name.lower()})" for entry in entries)
        rows.append(f"| {subject} | {links} |")
    yield "\n".join(rows)
    for subject, entries in groups.items():
        yield f"## {subject}"
        for entry in entries:
            text = re.sub(r"(?s)\n\n(>>> .*)", r"\n\n```pycon\n\1\n```", entry.text)
            yield f"### {entry.name}\n\n`{entry.signature}`\n\n{text}"


def settings_page() -> Iterator[str]:
    yield "# Settings"
    yield (
        "Give one with `-s KEY=VALUE`, or in a config with `settings.provide` or `settings.store`. "
        "The last `store` is strongest, then the command line, then the first `provide`. One "
        "exception keeps a trial away from Solr: `-w` with any writer but `solr`, and its `-o`, "
        "beat a stored writer that is Solr's or your own. A key "
        "outside these namespaces is your own, and keeps whatever value it is given."
    )
    rows = [
        f"| `{key}` | {'' if default in (None, {}) else _code(default)} | {meaning} |"
        for key, (_, default, meaning) in SETTINGS.items()
    ]
    yield "\n".join(["| Key | Default | Meaning |", "|---|---|---|", *rows])
    yield "## traject's other settings"
    rows = [f"| `{old}` | The same as `{new}` |" for old, new in SYNONYMS.items()]
    rows += [f"| `{key}` | No effect, and a warning: {advice} |" for key, advice in RETIRED.items()]
    yield "\n".join(["| Key | Here |", "|---|---|", *rows])


def commands_page() -> Iterator[str]:
    yield "# Commands"
    for context in contexts(click.Context(commands, info_name="bibdex", terminal_width=100)):
        yield f"## {context.command_path}\n\n```text\n{context.get_help()}\n```"


def contexts(context: click.Context) -> Iterator[click.Context]:
    yield context
    for name, command in getattr(context.command, "commands", {}).items():
        yield from contexts(click.Context(command, parent=context, info_name=name))


def _code(value: object) -> str:
    return f"`{value}`".replace("|", "\\|")


def pages() -> dict[str, str]:
    parts = {"macros.md": macros_page(), "settings.md": settings_page()}
    parts["commands.md"] = commands_page()
    return {name: "\n\n".join([NOTICE, *page]) + "\n" for name, page in parts.items()}


if __name__ == "__main__":
    for name, text in pages().items():
        Path(__file__).with_name(name).write_text(text, encoding="utf-8")

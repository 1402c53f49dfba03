"""The commands that show what rules do."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import click

from ..outcomes import Summary
from ..tools.systems import SYSTEMS
from . import options, views
from .demo import SAMPLE
from .flags import FILE, FOLDER, flag, stacked
from .summary_file import note_summary, summary_flag

files_argument = click.argument("inputs", nargs=-1, required=True, metavar="FILE...")
_files_or_state = stacked(
    click.argument("inputs", nargs=-1, metavar="[FILE]..."),
    flag("--state FILE", "Read the records that a sync has stored, in place of files.", type=FILE),
)


def _records(inputs: Sequence[str], state: Path | None) -> Sequence[str] | Path:
    if bool(inputs) == bool(state):
        raise click.UsageError("name either a FILE or a sync's --state")
    return state or inputs


@click.command()
@click.argument("folder", metavar="DIR", type=FOLDER)
@flag(
    "--system SYSTEM",
    "Start from a library system's config, such as koha.",
    type=click.Choice(sorted(SYSTEMS), case_sensitive=False),
)
def init(folder: Path, system: str | None) -> None:
    """Write a starter project: a config built on the bundled one, a macro, a map and a test."""
    from ..tools.scaffold import write_starter

    for path in write_starter(folder, system):
        click.echo(path)


@click.command()
@click.argument("inputs", nargs=-1, metavar="[FILE]...")
@options.config_flags
@options.url_flag
@options.input_flags
@options.authorities_flag
@options.json_flag
@summary_flag
def check(inputs: Sequence[str], as_json: bool) -> int:
    """Load configs and try them on records, by default the sample. Nothing is written.

    With -u, the documents are also held against that Solr's schema.
    """
    from ..tools.check import check

    against_solr = "solr.url" in options.given_settings()
    findings = check(options.load_rules(), inputs or [SAMPLE], against_solr=against_solr)
    note_summary(findings.summary)
    views.show(findings, views.findings_lines, as_json=as_json)
    return 0 if findings.ok else 1


@click.command()
@_files_or_state
@flag("--id record_id TEXT", "The record's 001, or its document's id.")
@flag("--position N", "The record's number. Default: the first.", type=click.IntRange(1))
@flag("--field fields FIELD...", "Explain only this. May be repeated.")
@options.config_flags
@options.input_flags
@options.authorities_flag
@options.json_flag
@summary_flag
def explain(
    inputs: Sequence[str],
    state: Path | None,
    record_id: str | None,
    position: int | None,
    fields: Sequence[str],
    as_json: bool,
) -> int:
    """Show why a record has its values: each rule, what it read, and the values after each step.

    \b
        bibdex explain dump.mrc --id 12345 --field pub_year_isi
        bibdex explain -c config.py --state state.db --id 12345
    """
    from ..tools.explain import explain

    records, rulebook = _records(inputs, state), options.load_rules()
    found = explain(rulebook, records, record_id=record_id, position=position, fields=fields)
    note_summary(summary := Summary(read=1))
    setattr(summary, found.outcome, 1)
    views.show(found, partial(views.explanation_lines, is_whole=bool(fields)), as_json=as_json)
    return int(found.outcome == "failed")


@click.command()
@_files_or_state
@flag("--old old_configs CONFIG...", "A config to compare with. May be repeated.")
@flag(
    "--old-json",
    "Saved JSON Lines to compare with, bibdex's or traject's.",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
)
@flag("--ignore ignored FIELD...", "Leave a field out. May be repeated.")
@flag("--examples N", "Examples for each field. Default: 3.", default=3, type=click.IntRange(0))
@options.config_flags
@options.input_flags
@options.authorities_flag
@options.json_flag
@summary_flag
def diff(
    inputs: Sequence[str],
    state: Path | None,
    old_configs: Sequence[str],
    old_json: Path | None,
    ignored: Sequence[str],
    examples: int,
    as_json: bool,
) -> int:
    """Show what the configs of -c would change, field by field. The status is 1 if anything.

    \b
        bibdex diff --old config.py -c changed.py dump.mrc
        bibdex diff --old config.py -c changed.py --state state.db
        bibdex diff --old-json traject.jsonl -c config.py dump.mrc
    """
    from ..tools.diff import Comparison

    if bool(old_configs) == bool(old_json):
        raise click.UsageError("give either --old or --old-json")
    if old_configs and "-" in inputs:
        raise click.UsageError("--old reads the input twice, so it cannot be standard input")
    records, comparison = _records(inputs, state), Comparison(ignored, examples)
    new = options.load_rules()  # first, so that a mistake is found at once
    if old_json:
        comparison.take_old_from_file(old_json, new.settings["id_field"])
    else:
        comparison.take_old_from_rules(options.load_rules(old_configs), records)
    differences = comparison.compare_with(new, records)
    note_summary(comparison.summary)
    views.show(differences, views.differences_lines, as_json=as_json)
    return 0 if differences.are_none else 1

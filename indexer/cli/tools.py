"""The commands that show what rules do."""

import logging
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

import click

from ..errors import BibdexError, did_you_mean, log, writing
from ..outcomes.summary import Summary
from ..rules.rulebook import Rulebook
from ..run.signals import Signalled
from . import options, views
from .console import counts_line
from .demo import SAMPLE
from .flags import FILE, FOLDER, flag
from .summary_file import note_summary, summary_flag

files_argument = click.argument("inputs", nargs=-1, required=True, metavar="FILE...")


@click.command()
@click.argument("folder", metavar="DIR", type=FOLDER)
def init(folder: Path) -> None:
    """Write a starter project: a config built on the bundled one, a macro, a map and a test."""
    from ..tools.scaffold import write_starter

    for path in write_starter(folder):
        click.echo(path)


@click.command()
@click.argument("inputs", nargs=-1, metavar="[FILE]...")
@options.config_flags
@options.url_flag
@options.input_flags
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
@files_argument
@flag("--id record_id TEXT", "The record's 001, or its document's id.")
@flag("--position N", "The record's number. Default: the first.", type=click.IntRange(1))
@flag("--field fields FIELD...", "Explain only this. May be repeated.")
@options.config_flags
@options.input_flags
@options.json_flag
@summary_flag
def explain(
    inputs: Sequence[str],
    record_id: str | None,
    position: int | None,
    fields: Sequence[str],
    as_json: bool,
) -> int:
    """Show why a record has its values: each rule, what it read, and the values after each step.

    \b
        bibdex explain dump.mrc --id 12345 --field pub_year_isi
    """
    from ..tools.explain import explain

    rulebook = options.load_rules()
    found = explain(rulebook, inputs, record_id=record_id, position=position, fields=fields)
    note_summary(summary := Summary(read=1))
    setattr(summary, found.outcome, 1)
    views.show(found, partial(views.explanation_lines, is_whole=bool(fields)), as_json=as_json)
    return int(found.outcome == "failed")


@click.command()
@files_argument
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
@options.json_flag
@summary_flag
def diff(
    inputs: Sequence[str],
    old_configs: Sequence[str],
    old_json: Path | None,
    ignored: Sequence[str],
    examples: int,
    as_json: bool,
) -> int:
    """Show what the configs of -c would change, field by field. The status is 1 if anything.

    \b
        bibdex diff --old config.py -c changed.py dump.mrc
        bibdex diff --old-json traject.jsonl -c config.py dump.mrc
    """
    from ..tools.diff import Comparison

    if bool(old_configs) == bool(old_json):
        raise click.UsageError("give either --old or --old-json")
    if old_configs and "-" in inputs:
        raise click.UsageError("--old reads the input twice, so it cannot be standard input")
    comparison = Comparison(ignored, examples)
    new = options.load_rules()  # first, so that a mistake is found at once
    if old_json:
        comparison.take_old_from_file(old_json, new.settings["id_field"])
    else:
        comparison.take_old_from_rules(options.load_rules(old_configs), inputs)
    differences = comparison.compare_with(new, inputs)
    note_summary(comparison.summary)
    views.show(differences, views.differences_lines, as_json=as_json)
    return 0 if differences.are_none else 1


@click.command()
@files_argument
@flag(
    "-o --output-file output",
    "Default: bibdex-report.html.",
    default="bibdex-report.html",
    type=FILE,
)
@flag("--year-field FIELD", "The field to chart. Default: the first that a date macro fills.")
@flag("--format-field FIELD", "Likewise, for marc_formats.")
@options.config_flags
@options.input_flags
@options.json_flag
@summary_flag
def report(
    inputs: Sequence[str],
    output: Path,
    year_field: str | None,
    format_field: str | None,
    as_json: bool,
) -> int:
    """Write one HTML page about a dump under a config: coverage, values, and what goes unused."""
    from ..tools.pages import render
    from ..tools.report import gather

    if (
        not as_json
        and output.exists()
        and any(Path(i).exists() and output.samefile(i) for i in inputs)
    ):
        raise BibdexError(f"{output} is an input, so it cannot also be the report")
    rulebook = options.load_rules()
    years = _field(rulebook, year_field, ("publication_year(", "marc_publication_date("))
    facts = gather(rulebook, inputs, years, _field(rulebook, format_field, ("marc_formats(",)))
    note_summary(facts.summary)
    if as_json:
        views.show_json(facts)
    else:
        with writing(output):
            output.write_text(render("report.html", report=facts), "utf-8", "replace")
        log.info("%s. The report is %s", counts_line(facts.summary), output)
    return 0 if facts.summary.ok else 1


def _field(rulebook: Rulebook, named: str | None, macros: tuple[str, ...]) -> str | None:
    if named and named not in rulebook.field_names:
        raise BibdexError(f"no rule writes {named!r}.{did_you_mean(named, rulebook.field_names)}")
    filled = (r.names[0] for r in rulebook.rules for s in r.steps if s.label.startswith(macros))
    return named or next(filled, None)


@click.command()
@options.url_flag
@flag(
    "--port N", "Default: 8980. 0 takes any free one.", default=8980, type=click.IntRange(0, 65535)
)
@options.config_flags
def preview(port: int) -> None:
    """Serve a read-only search page on loopback, over an index with the bundled config's fields."""
    from werkzeug.serving import make_server

    from ..local_solr.processes import HOST, claim_port
    from ..solr.client import SolrClient
    from ..tools.preview import create_app

    settings = options.load_settings_alone().settings
    client = SolrClient.from_settings(settings).impatient()
    try:
        client.count()
    except BibdexError as error:  # the page is still served, for Solr may come back
        log.warning("%s", error)
    app = create_app(client)
    logging.getLogger("werkzeug").setLevel(logging.WARNING)
    with make_server(HOST, claim_port(port), app, threaded=True) as server, suppress(Signalled):
        log.info("Ctrl-C stops the preview, which is at:")
        click.echo(f"http://{HOST}:{server.port}/")
        server.serve_forever()

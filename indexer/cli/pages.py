"""The commands that make pages for a browser."""

import logging
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import click

from ..errors import BibdexError, did_you_mean, log, writing
from ..rules.rulebook import Rulebook
from ..run.signals import Signalled
from . import options, views
from .console import counts_line
from .flags import FILE, flag
from .summary_file import note_summary, summary_flag
from .tools import files_argument


@click.command()
@files_argument
@flag(
    "-o --output-file output",
    "Default: bibdex-report.html.",
    default="bibdex-report.html",
    type=FILE,
)
@flag(
    "--year-field FIELD",
    "The field to chart. Default: pub_date_ssim, or the first that a date macro fills.",
)
@flag("--format-field FIELD", "Default: format, or the first that marc_formats fills.")
@options.config_flags
@options.input_flags
@options.authorities_flag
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
    dates = ("publication_year(", "marc_publication_date(")
    years = _field(rulebook, year_field, "pub_date_ssim", dates)
    formats = _field(rulebook, format_field, "format", ("marc_formats(",))
    facts = gather(rulebook, inputs, years, formats)
    note_summary(facts.summary)
    if facts.advice:
        log.warning("%s", facts.advice)
    if as_json:
        views.show_json(facts)
    else:
        with writing(output):
            output.write_text(render("report.html", report=facts), "utf-8", "replace")
        log.info("%s. The report is %s", counts_line(facts.summary), output)
    return 0 if facts.summary.ok else 1


def _field(
    rulebook: Rulebook, named: str | None, usual: str, macros: tuple[str, ...]
) -> str | None:
    if named and named not in rulebook.field_names:
        raise BibdexError(f"no rule writes {named!r}.{did_you_mean(named, rulebook.field_names)}")
    filled = (r.names[0] for r in rulebook.rules for s in r.steps if s.label.startswith(macros))
    return named or (usual if usual in rulebook.field_names else next(filled, None))


@click.command()
@options.url_flag
@flag(
    "--port N", "Default: 8980. 0 takes any free one.", default=8980, type=click.IntRange(0, 65535)
)
@options.config_flags
def preview(port: int) -> None:
    """Serve a read-only search page on loopback, over an index with the bundled config's fields."""
    from werkzeug.serving import make_server

    from ..local_solr.java import HOST, claim_port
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

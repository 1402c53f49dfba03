"""The commands that run records to an output: `index` and `convert`."""

from collections.abc import Sequence
from typing import Any

import click

from ..rules.rulebook import Rulebook
from ..run.pipeline import Run, process
from ..run.reader_choice import choose_inputs
from ..setting.values import Settings
from ..writers.choice import obey_trial, refuse_unclear_trial
from ..writers.marc import marc_writer
from . import options
from .console import run_and_summarise
from .flags import flag, setting_flag
from .solr import commit_now
from .summary_file import summary_flag


@click.command()
@click.argument("inputs", nargs=-1, metavar="FILE...")
@options.config_flags
@options.url_flag
@setting_flag(
    "writer_class_name",
    "-w --writer WRITER",
    "json, solr, csv, tsv, yaml, debug, null or module:Class.",
)
@options.output_flag
@options.input_flags
@options.authorities_flag
@options.reject_flags
@setting_flag("checkpoint.resume", "--resume", "Go on from where a load into Solr stopped.")
@setting_flag("rebuild.swap", "--swap", "Load a fresh index, then swap it in.")
@setting_flag(
    "rebuild.max_failed",
    "--max-failed N",
    "The failed records that a swap allows.",
    type=click.IntRange(0),
)
@setting_flag("rebuild.prune", "--prune", "Delete the documents that this run did not write.")
@setting_flag("rebuild.scope", "--scope QUERY", "Prune only what this query matches.")
@setting_flag(
    "rebuild.list_stale", "--list-stale", "Load Solr, then list what --prune would delete."
)
@setting_flag("rebuild.dry_run", "--dry-run", "The old name of --list-stale.", hidden=True)
@setting_flag("rebuild.force", "--force", "Swap or prune in spite of the guards.")
@options.suggest_flag
@setting_flag("dask.address", "--dask ADDRESS", "Map on the Dask cluster with this scheduler.")
@setting_flag("log.profile", "--profile", "Show where the time went.")
@flag("--stdin", "Read standard input, as the FILE - does.")
@flag("--debug-mode", "Short for -d -w debug -j 1.")
@flag(
    "-i --indexer mode",
    "traject's flag; xml means -r xml.",
    type=click.Choice(["marc", "xml", "basic"]),
)
@flag(
    "-x --command",
    "traject's flag for index, convert or commit.",
    type=click.Choice(["process", "marcout", "commit"]),
)
@summary_flag
def index(
    inputs: Sequence[str], stdin: bool, debug_mode: bool, mode: str | None, command: str | None
) -> int:
    """Map records by the rules of configs, and write them to Solr or a file.

    A FILE is a file in any MARC format, plain or compressed; a folder; - for standard input; or
    an OAI-PMH URL. The default config is `blacklight`. With no Solr URL, JSON Lines are printed.

    \b
        bibdex index -c config.py dump.mrc -u http://localhost:8983/solr/catalog
    """
    inputs = ["-"] if stdin else inputs
    if command == "commit":
        return commit_now(options.load_settings_alone().settings)
    if command == "marcout":
        return _convert(inputs, options.load_settings_alone())
    defaults: dict[str, Any] = {"reader_class_name": "xml"} if mode == "xml" else {}
    if debug_mode:
        defaults |= {
            "log.level": "debug",
            "writer_class_name": "debug",
            "processing_thread_pool": 1,
        }
    rulebook = options.load_rules(defaults=defaults)
    given = defaults | options.given_settings()
    obey_trial(rulebook.settings, given)
    refuse_unclear_trial(rulebook.settings, given)
    _require(inputs, rulebook.settings)
    return run_and_summarise(
        lambda progress: process(rulebook, inputs, progress), rulebook.settings
    )


@click.command()
@click.argument("inputs", nargs=-1, metavar="FILE...")
@setting_flag(
    "marcout.type",
    "--to",
    "Default: by the output's ending, else binary.",
    type=click.Choice(["binary", "xml", "json", "mrk", "human"]),
)
@options.output_flag
@options.config_flags
@options.input_flags
@options.reject_flags
@summary_flag
def convert(inputs: Sequence[str]) -> int:
    """Write the records that were read, repaired and in UTF-8, as MARC. No rule is applied.

    \b
        bibdex convert marc8.mrc -o clean.xml
    """
    return _convert(inputs, options.load_settings_alone())


def _convert(given: Sequence[str], rulebook: Rulebook) -> int:
    settings = rulebook.settings
    _require(given, settings)
    inputs, writer = choose_inputs(given, settings), marc_writer(settings)
    return run_and_summarise(
        lambda progress: Run(rulebook, inputs, writer, progress=progress).execute(), settings
    )


def _require(inputs: Sequence[str], settings: Settings) -> None:
    if not inputs and not settings["oai_pmh.start_url"]:
        raise click.UsageError("name a FILE, or - for standard input")

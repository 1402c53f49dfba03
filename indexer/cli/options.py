"""The flags that commands share, and loading the configs and settings that they give."""

import os
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import click

from ..errors import log
from ..rules.loading import load_configs, load_rulebook
from ..rules.rulebook import Rulebook
from ..run.prints import prints_to_stderr
from ..setting.values import explicit_values
from .console import start_logging
from .flags import flag, given_flags, setting_flag, stacked

_config_flag = partial(setting_flag, group="config")
config_flags = stacked(
    _config_flag(
        "names", "-c --config --conf CONFIG...", "A config's path or bundled name. May be repeated."
    ),
    _config_flag(
        "folders",
        "-I --load-path --load_path DIR...",
        "A folder with translation_maps/ or modules in it. May be repeated.",
    ),
    _config_flag("pairs", "-s --setting KEY=VALUE...", "Give a setting. May be repeated."),
    setting_flag("log.level", "-d --debug", "Log more.", flag_value="debug"),
)
input_flags = stacked(
    setting_flag(
        "marc_source.type",
        "-t --marc-type --marc_type TYPE",
        "The format to assume where content does not show it.",
    ),
    setting_flag(
        "marc_source.holdings",
        "--holdings FILE...",
        "Holdings records to join to the bibs, in any order. May be repeated.",
    ),
    setting_flag(
        "marc_source.hosts",
        "--hosts FILE...",
        "The hosts of bound-withs, whose holdings and items their parts get.",
    ),
    setting_flag("reader_class_name", "-r --reader READER", "marc, xml or module:Class."),
    setting_flag(
        "processing_thread_pool",
        "-j --workers N",
        "Worker processes. Default: one for each core.",
        type=click.IntRange(0),
    ),
)
authorities_flag = setting_flag(
    "marc_source.authorities",
    "--authorities FILE...",
    "Authority records, which give headings their see-from forms. May be repeated.",
)
reject_flags = stacked(
    setting_flag("marc_source.strict", "--strict", "Fail a record that needs repair."),
    setting_flag("rejects.file", "--rejects FILE", "Where failed records go."),
    setting_flag("rejects.overwrite", "--overwrite-rejects", "Replace that file if it exists."),
)
url_flag = setting_flag(
    "solr.url",
    "-u --solr URL...",
    "A Solr core or collection. Repeat it, or use commas, for several nodes.",
)
output_flag = setting_flag(
    "output_file", "-o --output-file --output_file FILE", "Write here, not to standard output."
)
suggest_flag = setting_flag(
    "solr_writer.build_suggester", "--suggest", "Build Solr's suggester after the commit."
)
json_flag = flag("--json as_json", "Print JSON, for a script.")


def given_settings() -> dict[str, Any]:
    """Return the settings on the command line. A setting's own flag beats `-s`."""
    pairs = given_flags("config").get("pairs", ())
    if not all("=" in pair for pair in pairs):
        raise click.UsageError("a setting is written -s KEY=VALUE")
    return dict(pair.split("=", 1) for pair in pairs) | given_flags("settings")


def load_rules(configs: Sequence[str] = (), defaults: Mapping[str, Any] | None = None) -> Rulebook:
    """Load these configs, or those of -c, or else the default one."""
    given = given_flags("config")
    configs = configs or given.get("names", ())
    folders = [each for path in given.get("folders", ()) for each in path.split(os.pathsep) if each]
    start_logging(None)
    settings = {**(defaults or {}), **given_settings()}
    if not configs and Path("config.py").is_file():
        log.warning("Using the bundled config. For the one in this folder, give -c config.py.")
    with prints_to_stderr():  # what a config prints must not land among the documents
        rulebook = load_configs(configs, settings, folders)
    start_logging(rulebook.settings)
    return rulebook


def load_settings_alone() -> Rulebook:
    """Return a rulebook with settings but no rules. A config is read only if -c names one."""
    has_config = "names" in given_flags("config")
    values = explicit_values(load_rules().settings) if has_config else given_settings()
    start_logging(None)
    rulebook = load_rulebook([], values, [])
    start_logging(rulebook.settings)
    return rulebook

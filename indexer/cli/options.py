"""The flags that commands share. Most are short ways to give a setting."""

import os
import sys
from collections.abc import Callable, Iterable, Mapping
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any, Protocol, TypeVar

import click

from ..indexer import Indexer
from ..rules.loading import load_rulebook
from ..rules.rulebook import Rulebook
from .console import log, start_logging
from .summary_file import FLAGS

Command = TypeVar("Command", bound=Callable[..., Any])


class Decorator(Protocol):
    def __call__(self, command: Command, /) -> Command: ...


_PAIRS = "bibdex.pairs"


def setting_flag(key: str, *names: str, value: Any = None, **traits: Any) -> Decorator:
    """A flag that gives a setting: its argument, or `value`. Such flags beat `-s`."""

    def note(context: click.Context, _: click.Parameter, given: Any) -> None:
        if given is not None and given is not False and given != ():
            context.meta.setdefault(FLAGS, {})[key] = given if value is None else value

    if value is not None:
        traits["is_flag"] = True
    return click.option(*names, expose_value=False, callback=note, **traits)


def _note_pairs(context: click.Context, _: click.Parameter, pairs: tuple[str, ...]) -> None:
    if not all("=" in pair for pair in pairs):
        raise click.BadParameter("a setting is written KEY=VALUE")
    context.meta[_PAIRS] = dict(pair.split("=", 1) for pair in pairs)


def stacked(*decorators: Decorator) -> Decorator:
    def decorate(command: Any) -> Any:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


config_flags = stacked(
    click.option(
        "-c",
        "--config",
        "--conf",
        "configs",
        multiple=True,
        metavar="CONFIG",
        help="A config's path or bundled name. May be repeated.",
    ),
    click.option(
        "-I",
        "--load-path",
        "--load_path",
        "load_path",
        multiple=True,
        metavar="DIR",
        help="A folder with translation_maps/ or modules in it. May be repeated.",
    ),
    click.option(
        "-s",
        "--setting",
        multiple=True,
        metavar="KEY=VALUE",
        expose_value=False,
        callback=_note_pairs,
        help="Give a setting. May be repeated.",
    ),
    setting_flag("log.level", "-d", "--debug", value="debug", help="Log more."),
)
input_flags = stacked(
    setting_flag(
        "marc_source.type",
        "-t",
        "--marc-type",
        "--marc_type",
        metavar="TYPE",
        help="The format to assume where content does not show it.",
    ),
    setting_flag(
        "reader_class_name", "-r", "--reader", metavar="READER", help="marc, xml or module:Class."
    ),
    setting_flag(
        "processing_thread_pool",
        "-j",
        "--workers",
        type=click.IntRange(0),
        metavar="N",
        help="Worker processes. Default: one for each core.",
    ),
)
reject_flags = stacked(
    setting_flag(
        "marc_source.strict", "--strict", value=True, help="Fail a record that needs repair."
    ),
    setting_flag("rejects.file", "--rejects", metavar="FILE", help="Where failed records go."),
    setting_flag(
        "rejects.overwrite",
        "--overwrite-rejects",
        value=True,
        help="Replace that file if it exists.",
    ),
)
url_flag: Decorator = setting_flag(
    "solr.url",
    "-u",
    "--solr",
    multiple=True,
    metavar="URL",
    help="A Solr core or collection. Repeat it, or use commas, for several nodes.",
)
output_flag: Decorator = setting_flag(
    "output_file",
    "-o",
    "--output-file",
    "--output_file",
    metavar="FILE",
    help="Write here, not to standard output.",
)
suggest_flag: Decorator = setting_flag(
    "solr_writer.build_suggester",
    "--suggest",
    value=True,
    help="Build Solr's suggester after the commit.",
)
json_flag: Decorator = click.option(
    "--json", "as_json", is_flag=True, help="Print JSON, for a script."
)


def given_settings() -> dict[str, Any]:
    meta = click.get_current_context().meta
    return {**meta.get(_PAIRS, {}), **meta.get(FLAGS, {})}


def load_indexer(
    configs: Iterable[str], load_path: Iterable[str], defaults: Mapping[str, Any] | None = None
) -> Indexer:
    """Load the named configs, or else the default one."""
    folders = [folder for entry in load_path for folder in entry.split(os.pathsep) if folder]
    start_logging(None)
    settings = {**(defaults or {}), **given_settings()}
    if not configs and Path("config.py").is_file():
        log.warning("Using the bundled config. For the one in this folder, give -c config.py.")
    with redirect_stdout(sys.stderr):  # what a config prints must not land among the documents
        indexer = Indexer.from_configs(*configs, settings=settings, load_path=folders)
    start_logging(indexer.settings)
    return indexer


def load_rules(configs: Iterable[str], load_path: Iterable[str]) -> Rulebook:
    return load_indexer(configs, load_path)._rulebook


def load_settings_alone(configs: Iterable[str], load_path: Iterable[str]) -> Rulebook:
    """For commands that apply no rules: a config is read only if one is named."""
    values = load_rules(configs, load_path).settings._values if configs else given_settings()
    start_logging(None)
    rulebook = load_rulebook([], values, [])
    start_logging(rulebook.settings)
    return rulebook

"""The commands of the nightly job: `sync`, and `status` for whoever watches it."""

import json
import re
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any

import click

from ..errors import BibdexError, ConfigError, log
from ..files import replace_file
from ..outcomes import Summary
from ..setting.values import Settings
from ..sync.order import BY_NAME, BY_TIME, nanoseconds
from ..writers.choice import is_trial
from . import options
from .console import counts_line, printable, run_and_summarise
from .flags import FILE, flag, setting_flag
from .summary_file import refuse_if_in_use, summary_flag

_RUNS_SHOWN, _FAILING_SHOWN = 10, 20
_QUIET_SECONDS = 2.0
_OUTCOMES = ("read", "written", "deleted", "skipped", "failed", "joined", "unchanged", "pruned")
_UNITS = {"": 1, "s": 1, "m": 60, "h": 3600, "d": 86400, "w": 604800}
_GAUGES = {
    "last_success_timestamp_seconds": "When a sync last ended with status 0.",
    "failing_records": "Records whose latest version fails.",
    "stale_documents": "Documents that may follow older rules, and have no stored record.",
    "unapplied_dump": "Whether the last dump was refused or left unfinished.",
    "last_run_ok": "Whether the last sync ended with status 0.",
    "last_run_timestamp_seconds": "When it ended.",
    "last_run_duration_seconds": "How long it took.",
    "last_run_records": "What became of its records.",
}

_state_flag = flag(
    "--state FILE", "The store of records. Default: in the user's state folder.", type=FILE
)


def _as_of(_: click.Context, __: click.Parameter, given: str | None) -> int | str | None:
    if given in (None, "now"):
        return given
    try:
        moment = nanoseconds(datetime.fromisoformat(given))
    except (ValueError, OverflowError):
        raise click.BadParameter("write it as 2026-01-31T22:00, 2026-01-31 or now") from None
    if not 0 < moment <= time.time_ns():
        raise click.BadParameter("it must be after 1970, and not in the future")
    return moment


@click.command()
@click.argument("sources", nargs=-1, metavar="[SOURCE]...")
@options.config_flags
@options.url_flag
@_state_flag
@flag("--full is_full", "The sources are a dump of every record: delete what the dump lacks.")
@flag("--deletes GLOB...", "Files of this name are lists of ids to delete. May be repeated.")
@flag("--as-001 are_001s", "Those lists hold 001s, of which the config's rules make the ids.")
@flag(
    "--as-of TIME",
    "When the dump, or the named files, were exported. `now` goes back to an older dump.",
    callback=_as_of,
)
@flag(
    "--order",
    "Order the files by name alone, or by file time alone.",
    type=click.Choice([BY_NAME, BY_TIME]),
)
@flag("--remap remaps", "Map every stored record again, as when the rules have changed.")
@setting_flag("rebuild.swap", "--swap", "Build a fresh index from the store, and swap it in.")
@setting_flag(
    "rebuild.max_failed",
    "--max-failed N",
    "The failing records that a swap allows.",
    type=click.IntRange(0),
)
@flag("--dry-run is_dry_run", "Change nothing, and list what would be added, changed and deleted.")
@setting_flag("rebuild.scope", "--scope QUERY", "This sync owns only what the query matches.")
@flag("--accept accepts", "Accept the documents that the store cannot fix, as Solr has them.")
@setting_flag(
    "rebuild.force", "--force", "Prune or swap even if a guard objects. Not for a crontab."
)
@flag(
    "--settle quiet_seconds SECONDS",
    f"How long a file must have been left alone to be read. Default: {_QUIET_SECONDS:g}.",
    type=click.FloatRange(0, 86400),
    default=_QUIET_SECONDS,
)
@options.input_flags
@options.authorities_flag
@options.reject_flags
@options.suggest_flag
@setting_flag("dask.address", "--dask ADDRESS", "Map on the Dask cluster with this scheduler.")
@flag("--metrics FILE", "Write metrics here, in Prometheus's text format.", type=FILE)
@summary_flag
def sync(sources: Sequence[str], state: Path | None, metrics: Path | None, **chosen: Any) -> int:
    """Bring Solr up to date, sending only what has changed since the last sync.

    A SOURCE is a whole dump (give --full), a folder into which updates are dropped, or an OAI-PMH
    URL. Its records are kept in the state, and the newest version of each record is published.
    With no SOURCE, only the stored records are published. The files of --authorities are kept in
    the state too. They are updates, or with --full a dump of all authorities.

    \b
        bibdex sync -c config.py -u http://localhost:8983/solr/catalog --full dump.mrc
    """
    from ..sync.command import default_state, sync
    from ..sync.context import SyncOptions

    if not all(Path(each).parts for each in chosen["deletes"]):
        raise click.UsageError("--deletes takes a pattern, such as '*.del'")
    if is_trial(options.given_settings()):
        raise click.UsageError("a sync always writes to Solr. For a trial, give --dry-run.")
    try:
        rulebook = options.load_rules()
    except ConfigError as error:
        if not chosen["is_dry_run"]:
            _note_bad_config(error, state, metrics)
        raise
    settings = rulebook.settings
    sources = sources or list(filter(None, [settings["oai_pmh.start_url"]]))
    if chosen["is_full"] and not (sources or settings["marc_source.authorities"]):
        raise click.UsageError("--full needs a SOURCE: a file, a folder or an OAI-PMH URL")
    chosen["has_all_authorities"] = chosen["is_full"]
    chosen["is_full"] = chosen["is_full"] and bool(sources)
    if chosen["is_dry_run"] and settings["rebuild.swap"]:
        raise click.UsageError("--dry-run cannot go with --swap")
    state = state or default_state(settings)
    refuse_if_in_use(state, "state", [*sources, settings["log.file"], metrics])
    if metrics:
        refuse_if_in_use(metrics, "metrics", [*sources, *rulebook.configs])
    summary = click.get_current_context().params["summary_json"]
    asked = SyncOptions(state, own_files=(state, metrics, summary), **chosen)
    try:
        return run_and_summarise(
            lambda progress: sync(rulebook, sources, asked, progress), settings
        )
    finally:
        if metrics and not asked.is_dry_run:
            _leave_metrics(state, metrics)


def _age(_: click.Context, __: click.Parameter, given: str | None) -> float | None:
    if given is None:
        return None
    if not (match := re.fullmatch(r"([0-9]+(?:\.[0-9]+)?) ?([smhdw]?)", given.strip().lower())):
        raise click.BadParameter("write it as 90m, 26h, 8d or a number of seconds")
    return float(match[1]) * _UNITS[match[2]]


@click.command()
@_state_flag
@options.url_flag
@setting_flag("rebuild.scope", "--scope QUERY", "The sync's own, to find its default state.")
@options.config_flags
@flag(
    "--max-age AGE", "Exit with 1 unless a sync has succeeded within so long: 26h.", callback=_age
)
@options.json_flag
@flag("--prometheus", "Print metrics, in Prometheus's text format.")
def status(state: Path | None, max_age: float | None, as_json: bool, prometheus: bool) -> int:
    """Show the last syncs, where they have got to, and the records that are failing.

    Name the state, or else the Solr, as the sync does. Solr itself is not asked.

    \b
        bibdex status -u http://localhost:8983/solr/catalog --max-age 26h
    """
    from ..sync.command import default_state
    from ..sync.inspection import status_of

    state = state or default_state(options.load_settings_alone().settings)
    found = status_of(state, most_runs=_RUNS_SHOWN, most_failing=-1 if as_json else _FAILING_SHOWN)
    if prometheus:
        click.echo(_as_metrics(found), nl=False)
    elif as_json:
        click.echo(json.dumps(found, indent=2))
    else:
        click.echo("\n".join(map(printable, _status_lines(found))))
    last = found["last_success"]
    if max_age is not None and not (last and time.time() - _seconds(last) < max_age):
        raise BibdexError(
            f"no sync has succeeded since {last}" if last else "no sync has succeeded"
        )
    return 0


def _note_bad_config(error: ConfigError, state: Path | None, metrics: Path | None) -> None:
    """Tell the monitor of a bad config, if the flags alone say where the state is."""
    from ..sync.command import default_state, note_stop

    with suppress(BibdexError):
        state = state or default_state(Settings(options.given_settings()))
        if state.is_file():
            note_stop(state, str(error))
            if metrics:
                _leave_metrics(state, metrics)


def _leave_metrics(state: Path, metrics: Path) -> None:
    from ..sync.inspection import status_of

    try:
        replace_file(metrics, _as_metrics(status_of(state, most_runs=_RUNS_SHOWN, most_failing=0)))
    except (BibdexError, OSError) as error:  # which must not hide how the sync went
        log.error("cannot write the metrics %s: %s", metrics, getattr(error, "strerror", error))


def _as_metrics(found: dict[str, Any]) -> str:
    """Return Prometheus's text format. The figures are those of the last run that ended."""
    figures = {
        "last_success_timestamp_seconds": _seconds(found["last_success"]),
        "failing_records": found["failing"],
        "stale_documents": found["stale_documents"],
        "unapplied_dump": bool(found["unapplied_dump"]),
    }
    if run := next((each for each in found["runs"] if each["finished"]), None):
        figures |= {
            "last_run_ok": run["ok"],
            "last_run_timestamp_seconds": _seconds(run["finished"]),
            "last_run_duration_seconds": run["seconds"],
            "last_run_records": {f'{{outcome="{name}"}}': run.get(name, 0) for name in _OUTCOMES},
        }
    text = ""
    for name, figure in figures.items():
        text += f"# HELP bibdex_sync_{name} {_GAUGES[name]}\n# TYPE bibdex_sync_{name} gauge\n"
        by_labels = figure if isinstance(figure, dict) else {"": figure}
        for labels, value in by_labels.items():
            text += f"bibdex_sync_{name}{labels} {value:.15g}\n"
    return text


def _seconds(moment: str | None) -> float:
    return datetime.fromisoformat(moment).timestamp() if moment else 0


def _status_lines(found: dict[str, Any]) -> Iterator[str]:
    yield f"State: {found['state']}"
    yield f"Last success: {found['last_success'] or 'none'}"
    yield "Last runs:"
    for run in found["runs"]:
        counts = Summary(**{name: run[name] for name in vars(Summary()) if name in run})
        took = f"  {counts_line(counts)} ({run['seconds']:.1f} s)" if run["finished"] else ""
        yield f"  {run['started']}  {'ok    ' if run['ok'] else 'not ok'}{took}"
        yield from (f"      {each}" for each in [*counts.input_errors, counts.stopped] if each)
    for name, mark in found["feeds"].items():
        yield f"Feed {name}: " + (
            f"goes on from {mark}" if mark else "not yet harvested to its end"
        )
    for name, folder in found["folders"].items():
        last = f"{folder['last']} at {folder['done']}"
        yield f"Files in {name}: {folder['files_done']:,} done; {last}"
    for name in found["authorities"]:
        yield f"Authorities are read from {name}"
    if found["unapplied_dump"]:
        yield f"The dump {found['unapplied_dump']} was refused or left unfinished."
    if found["stale_documents"]:
        yield f"Documents that may follow older rules: {found['stale_documents']:,}"
    if taken_down := list(found["taken_down"]):
        yield f"Taken down: {len(taken_down):,} ({', '.join(taken_down[:_FAILING_SHOWN])})"
    yield f"Failing records: {found['failing']:,}"
    for record in found["failing_records"]:
        since = f", since {record['since']}" if record["since"] else ""
        yield f"  {record['place']}{since}: {record['reason']}"
    if found["failing"] > len(found["failing_records"]):
        yield "  --json lists them all."

"""What a state says of its syncs: for a person, a script, or Prometheus."""

import json
from collections.abc import Iterator
from contextlib import closing
from datetime import datetime
from pathlib import Path
from typing import Any

from ..errors import BibdexError
from .failures import count_failing
from .sources import FEED, Sources
from .state import State

OUTCOMES = ("read", "written", "deleted", "skipped", "failed", "joined", "unchanged", "pruned")

Status = dict[str, Any]


def status_of(path: Path, *, most_runs: int, most_failing: int) -> Status:
    if not path.is_file():
        raise BibdexError(f"there is no state {path}: no sync has run with it")
    with closing(State(path, is_read_only=True)) as state:
        runs = state.rows("SELECT * FROM runs ORDER BY rowid DESC LIMIT ?", most_runs)
        failing = state.rows(
            "SELECT id, place, reason, since FROM others WHERE outcome = 'failed' LIMIT ?",
            most_failing,
        )
        sources = Sources(state).latest.values()
        folders: dict[str, Status] = {}
        for each in sorted(sources, key=lambda each: each.done or ""):
            if each.done and each.folder:
                files = folders.get(each.folder, {}).get("files_done", 0) + 1
                folders[each.folder] = {"files_done": files, "last": each.name, "done": each.done}
        return {
            "state": str(path),
            "last_success": state.note("last success"),
            "runs": [_run(*row) for row in runs],
            "feeds": {each.name: each.mark for each in sources if each.kind == FEED},
            "folders": folders,
            "failing": count_failing(state),
            "failing_records": [
                dict(zip(("id", "place", "reason", "since"), row, strict=True)) for row in failing
            ],
        }


def seconds_of(moment: str) -> float:
    return datetime.fromisoformat(moment).timestamp()


def as_metrics(status: Status) -> str:
    """Return Prometheus's text format. The figures are those of the last run that ended."""
    run = next((each for each in status["runs"] if each["finished"]), None)
    last = status["last_success"]
    lines = [
        *_gauge(
            "last_success_timestamp_seconds",
            "When a sync last ended with status 0.",
            {"": seconds_of(last) if last else 0},
        ),
        *_gauge("failing_records", "Records whose latest version fails.", {"": status["failing"]}),
    ]
    if run:
        counts = {f'{{outcome="{name}"}}': run.get(name, 0) for name in OUTCOMES}
        lines += _gauge(
            "last_run_ok", "Whether the last sync ended with status 0.", {"": run["ok"]}
        )
        lines += _gauge(
            "last_run_timestamp_seconds", "When it ended.", {"": seconds_of(run["finished"])}
        )
        lines += _gauge("last_run_duration_seconds", "How long it took.", {"": run["seconds"]})
        lines += _gauge("last_run_records", "What became of its records.", counts)
    return "".join(f"{line}\n" for line in lines)


def _gauge(name: str, meaning: str, values: dict[str, float]) -> Iterator[str]:
    yield f"# HELP bibdex_sync_{name} {meaning}"
    yield f"# TYPE bibdex_sync_{name} gauge"
    yield from (f"bibdex_sync_{name}{labels} {value:.15g}" for labels, value in values.items())


def _run(started: str, finished: str | None, seconds: float | None, summary: str | None) -> Status:
    unended = {"ok": False, "stopped": "it is still running, or was killed"}
    times = {"started": started, "finished": finished, "seconds": seconds}
    return times | (json.loads(summary) if summary else unended)

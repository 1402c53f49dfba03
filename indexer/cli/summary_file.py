"""`--summary-json`: how a command went, for a monitor to read."""

import json
import os
import time
from collections.abc import Callable, Sequence
from functools import wraps
from pathlib import Path
from typing import Any

import click

from ..errors import writing
from ..files import replace_file
from ..outcomes import RunStoppedError, Summary, now
from ..setting.values import redact
from .flags import FILE, flag, gathered

_KEY = "bibdex.outcomes.summary"


def note_summary(summary: Summary) -> None:
    click.get_current_context().meta[_KEY] = summary


def summary_flag(command: Callable[..., int]) -> Callable[..., int]:
    """The command gives its counts to `note_summary`."""

    @flag(
        "--summary-json FILE", "Write the counts and timings here, however the run ends.", type=FILE
    )
    @wraps(command)
    def summarised(summary_json: Path | None, **arguments: Any) -> int:
        if summary_json is None:
            return command(**arguments)
        file, meta = _SummaryFile(summary_json), click.get_current_context().meta
        refuse_if_in_use(
            summary_json,
            "summary",
            [*arguments.values(), *gathered("config").values(), *gathered("settings").values()],
        )
        if not file.is_stream:  # after a kill, the last run's success must not pass for this one's
            file.write(Summary(stopped="it is still running, or was killed"), is_over=False)
        try:
            status = command(**arguments)
        except BaseException as error:
            summary = error.summary if isinstance(error, RunStoppedError) else meta.get(_KEY)
            summary = summary or Summary()
            summary.stopped = summary.stopped or redact(str(error)) or type(error).__name__
            file.write(summary)
            raise
        file.write(meta.get(_KEY, Summary()))
        return status

    return summarised


def refuse_if_in_use(path: Path, role: str, arguments: Sequence[Any]) -> None:
    for given in arguments:
        for each in given if isinstance(given, tuple) else [given]:
            if isinstance(each, str | Path) and os.path.realpath(each) == os.path.realpath(path):
                raise click.UsageError(f"{path} is in use, so it cannot also be the {role}")


class _SummaryFile:
    def __init__(self, path: Path) -> None:
        self._path = path
        self.is_stream = path.exists() and not path.is_file()
        self._started, self._start = now(), time.monotonic()

    def write(self, summary: Summary, *, is_over: bool = True) -> None:
        facts = summary.as_dict() | {
            "started": self._started,
            "finished": now() if is_over else None,
            "seconds": round(time.monotonic() - self._start, 3),
        }
        with writing(f"the summary {self._path}"):
            replace_file(self._path, json.dumps(facts, indent=2, skipkeys=True) + "\n")

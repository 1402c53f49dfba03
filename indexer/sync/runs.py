"""The state's list of runs."""

import json
import time
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path

from ..errors import BibdexError, log
from ..outcomes.summary import Summary
from ..setting.secrets import redact
from .state import State

RUNS_KEPT = 100


def now() -> str:
    return datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


class RunEntry:
    """A run that is killed leaves an entry with no end."""

    def __init__(self, state: State) -> None:
        self._state, self._start = state, time.monotonic()
        state.change("INSERT INTO runs (started) VALUES (?)", now())
        self._number = state.value("SELECT max(rowid) FROM runs")
        state.change("DELETE FROM runs WHERE rowid <= ?", self._number - RUNS_KEPT)
        state.commit()

    def end(self, summary: Summary) -> None:
        facts = json.dumps({"ok": summary.ok, **vars(summary)}, skipkeys=True)
        seconds = round(time.monotonic() - self._start, 3)
        try:
            self._state.roll_back()  # whatever a run that stopped had half done
            statement = "UPDATE runs SET finished = ?, seconds = ?, summary = ? WHERE rowid = ?"
            self._state.change(statement, now(), seconds, facts, self._number)
            if summary.ok:
                self._state.keep_note("last success", now())
            self._state.commit()
        except BibdexError as error:  # which must not hide how the run went
            log.error("%s", error)


def note_stop(path: Path, cause: str) -> None:
    """For a sync that could not even load its rules."""
    with closing(State(path)) as state:
        RunEntry(state).end(Summary(stopped=redact(cause)))

"""Running a sync in the test's own process, which is several times quicker than the command."""

import os
import sqlite3
import time
from contextlib import closing
from pathlib import Path

from bibdex import RunStoppedError
from bibdex.sync.command import sync
from bibdex.sync.context import SyncOptions
from support.records import book
from support.running import ID_AND_TITLE, indexer, write

RULES = """
each_record(delete_marked_records)
to_field("n_isi", extract_marc("245a"), transform(lambda title: 1 // (title != "bad")))
"""


def night(core, *sources, rules=(RULES, ID_AND_TITLE), settings=None, state="state", **options):
    """Return the summary, also of a sync that stops."""
    settings = {"solr.url": core.url, "rebuild.max_shrink": 0.5, **(settings or {})}
    rulebook = indexer(*rules, settings=settings)._rulebook
    asked = SyncOptions(Path(state), **{"quiet_seconds": 0, "deletes": ("*.del",)} | options)
    try:
        summary = sync(rulebook, list(map(str, sources)), asked)
    except RunStoppedError as stop:
        summary = stop.summary
    outcomes = "written", "deleted", "skipped", "failed", "joined", "unchanged"
    assert summary.read == sum(getattr(summary, each) for each in outcomes)
    return summary


def full(core, records, **options):
    return night(core, write("dump", marc(records)), is_full=True, **options)


def marc(records):
    """From ids and titles, as a dict or as pairs. A title of None marks the record as deleted."""
    pairs = records.items() if isinstance(records, dict) else records
    return b"".join(book(key, title, "n" if title else "d") for key, title in pairs)


def counts(summary):
    names = "written", "deleted", "skipped", "failed", "joined", "unchanged", "pruned", "failing"
    found = {name: getattr(summary, name) for name in names if getattr(summary, name)}
    return found | ({"stopped": summary.stopped} if summary.stopped else {})


def titles(count):
    return {str(number): f"Title {number}" for number in range(count)}


def aged(path, hours):
    os.utime(path, (time.time() - 3600 * hours,) * 2)
    return path


def drop(name, records, hours=None):
    path = write(f"drop/{name}", records if isinstance(records, str | bytes) else marc(records))
    return path if hours is None else aged(path, hours)


def stored(table="records"):
    with closing(sqlite3.connect("state")) as state:
        return state.execute(f"SELECT count(*) FROM {table}").fetchone()[0]

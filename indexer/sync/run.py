"""A sync from end to end. It is a run whose inputs and writer consult the state."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing
from itertools import count
from pathlib import Path

from ..errors import ConfigError, describe_os_error, writing
from ..formats.chunks import Chunk
from ..formats.marcxml.oai_headers import SHORT_LIST
from ..outcomes.summary import Summary
from ..rules.markers import refuse_unfinished
from ..rules.rulebook import Rulebook
from ..run.pipeline import Progress, Run
from ..run.processing import with_after_steps
from ..run.reader_choice import choose_reader
from ..setting.secrets import redact
from ..setting.values import Settings
from ..solr.address import address_of
from ..sources.files import name_of
from ..sources.reading import InputReader
from .failures import count_failing
from .load import Night
from .lock import sole_sync
from .options import SyncOptions
from .plan import Plan, Reading
from .rules import fingerprint_of
from .runs import RunEntry
from .state import State
from .writer import SyncWriter


def sync(
    rulebook: Rulebook, given: Sequence[str], options: SyncOptions, progress: Progress | None = None
) -> Summary:
    """Return the counts, or raise `RunStoppedError` with them."""
    settings = rulebook.settings
    for key in "checkpoint.resume", "rebuild.swap", "rebuild.dry_run":
        if settings[key]:
            raise ConfigError(f"the setting {key} is for `bibdex index`, not for a sync")
    refuse_unfinished(rulebook.markers)
    rules = fingerprint_of(rulebook)
    path = options.state if options.state.exists() or not options.is_dry_run else None
    if path:
        with writing(f"the state {path}"):
            path.parent.mkdir(parents=True, exist_ok=True)
    with (
        sole_sync(address_of(settings), path),
        closing(State(path, is_read_only=options.is_dry_run)) as state,
    ):

        def run() -> Summary:
            _spare_reject_file(settings)
            night = Night(options, state, Plan(given, options, rulebook), rules)
            return _SyncRun(rulebook, night, progress).execute()

        if options.is_dry_run:
            return run()
        entry = RunEntry(state)
        try:
            summary = with_after_steps(rulebook, run)
        except BaseException as stop:
            cause = describe_os_error(stop) if isinstance(stop, OSError) else str(stop)
            entry.end(getattr(stop, "summary", None) or Summary(stopped=redact(cause) or "stopped"))
            raise
        entry.end(summary)
        return summary


class _SyncRun(Run):
    def __init__(self, rulebook: Rulebook, night: Night, progress: Progress | None) -> None:
        self._night, self._syncing = night, SyncWriter(rulebook, night)
        keeps_rejects = not night.options.is_dry_run
        super().__init__(
            rulebook,
            night.plan.inputs,
            self._syncing,
            progress=progress,
            keeps_rejects=keeps_rejects,
        )

    def _pump(self, cleanup: ExitStack) -> None:
        plan, load = self._night.plan, self._syncing.load
        self._tally.summary.failing = count_failing(self._night.state)
        self._read(plan.new(load.sources, load.last_dump), cleanup)
        if load.remaking.is_due:
            self._read(plan.again(), cleanup)

    def _read(self, readings: list[Reading], cleanup: ExitStack) -> None:
        if not readings:
            return
        choice = choose_reader(
            self._rulebook, is_sync=True, splits_files=self._night.options.is_full
        )
        reader = InputReader([each.input for each in readings], self._settings, choice)
        by_name = {name_of(each.input): each for each in readings}
        chunks = _noting_ends(self._chunks(reader, cleanup), by_name)
        self._send(self._syncing.screen(chunks, by_name), cleanup)
        for url, date in reader.response_dates.items():
            by_name[name_of(url)].response_date = date
        if self._syncing.load.changes.put_off.is_waiting():
            self._send(self._syncing.screen(self._put_off(), by_name, is_put_off=True), cleanup)

    def _put_off(self) -> Iterator[Chunk]:
        summary = self._tally.summary
        for chunk in self._syncing.load.changes.put_off.take():
            summary.read -= 1  # it has been counted as unchanged
            summary.unchanged -= 1
            yield chunk


def _noting_ends(chunks: Iterator[Chunk], readings: dict[str, Reading]) -> Iterator[Chunk]:
    for chunk in chunks:
        is_short = any(each.kind == SHORT_LIST for each in chunk.warnings)
        if (chunk.error or is_short) and chunk.origin in readings:
            readings[chunk.origin].is_cut_short = True
        yield chunk


def _spare_reject_file(settings: Settings) -> None:
    """One line serves every night, so an earlier night's rejects must not stand in the way."""
    if settings["rejects.file"] and not settings["rejects.overwrite"]:
        path = Path(settings["rejects.file"])
        names = (path.with_stem(f"{path.stem}-{number}") for number in count(2))
        if path.is_file():
            settings.store("rejects.file", str(next(each for each in names if not each.exists())))

"""bibdex as a library."""

import logging
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import pymarc

from .errors import ConfigError, RecordError
from .marc.assembly import assemble
from .marc.record import LazyRecord, view_of
from .outcomes import RunStoppedError, Summary
from .readers.inputs import Input
from .rules.context import Context, Document
from .rules.loading import DEFAULT_CONFIG, describe, find_config, load_rulebook, user_line
from .rules.mapping import Mapper
from .rules.rulebook import Rulebook
from .run.pipeline import Progress, Run
from .run.reader_choice import choose_inputs
from .setting_values import Settings
from .writers.choice import choose_writer

log = logging.getLogger("bibdex")


class Indexer:
    """A set of loaded configs. Make one with `from_configs`."""

    def __init__(self, rulebook: Rulebook) -> None:
        self._rulebook = rulebook
        self._mapper: Mapper | None = None

    @classmethod
    def from_configs(
        cls,
        *paths: str | PathLike[str],
        settings: Mapping[str, Any] | None = None,
        load_path: Iterable[str | PathLike[str]] = (),
    ) -> "Indexer":
        """Load configs, each a path or a bundled name; with none, `blacklight`.

        `settings` and `load_path` are the command's `-s` and `-I`. Raises `ConfigError`.
        """
        configs = [find_config(path) for path in paths or [DEFAULT_CONFIG]]
        folders = [Path(folder).resolve() for folder in load_path]
        if missing := [folder for folder in folders if not folder.is_dir()]:
            raise ConfigError(f"the load path {missing[0]} is not a folder")
        return cls(load_rulebook(configs, settings or {}, folders))

    @property
    def settings(self) -> Settings:
        return self._rulebook.settings

    def map_record(self, record: Any) -> Document | None:
        """Return a record's document, or None if a rule skips or deletes it.

        The record, a `pymarc.Record` or an lxml element, is not changed. Raises `RecordError`.
        """
        context = self._map(record)
        return None if context._ending else context.output

    def process(self, *inputs: Input) -> Summary:
        """Run the inputs through the rules to the writer, then call the `after_processing` steps.

        An input is a file or folder, "-", an OAI-PMH URL, an open binary file, or an iterable of
        `pymarc.Record`. Failed records are counted, not raised; a run that cannot finish raises
        `RunStoppedError`.
        """
        return self._process(inputs, None)

    def _map(self, record: Any) -> Context:
        if isinstance(record, pymarc.Record):
            view = view_of(record)
            normalising = self.settings["marc_source.normalization"] != "none"
            view = assemble(view.leader, view.tags, view.fields, [], normalising=normalising)
            record = LazyRecord(view)
        elif not hasattr(record, "xpath"):
            raise RecordError(f"a record is a pymarc.Record or an lxml element, not {record!r:.40}")
        context = Context(record, self.settings)
        with self._rulebook.active():
            # Laying the rules out costs more than a record, so it waits for a change of settings.
            if not self._mapper or not self._mapper.suits(self.settings):
                self._mapper = Mapper(self._rulebook)
            self._mapper.map(context)
        return context

    def _process(self, given: Iterable[Input], progress: Progress | None) -> Summary:
        try:
            return self._run(given, progress)
        except RunStoppedError as stop:
            self._tell_of_stop(stop.summary)
            raise
        except BaseException as error:  # as when Solr is down, or the dump is not there
            self._tell_of_stop(Summary(stopped=str(error) or type(error).__name__))
            raise

    def _tell_of_stop(self, summary: Summary) -> None:
        with self._rulebook.active():
            for step in self._rulebook.stop_steps:
                try:
                    step(summary)
                except Exception as error:  # which must not hide why the run stopped
                    place = user_line(error, self._rulebook) or "after_stop"
                    log.error("%s failed: %s", place, describe(error))

    def _run(self, given: Iterable[Input], progress: Progress | None) -> Summary:
        inputs = choose_inputs(given, self.settings)
        writer = choose_writer(self._rulebook, inputs)
        summary = Run(self._rulebook, inputs, writer, progress=progress).execute()
        with self._rulebook.active():
            for step in self._rulebook.after_steps:
                try:
                    step(summary)
                except Exception as error:
                    place = user_line(error, self._rulebook) or "after_processing"
                    summary.stopped = f"all was written, but then {place} failed: {describe(error)}"
                    raise RunStoppedError(summary) from error
        return summary

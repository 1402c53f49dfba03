"""bibdex as a library."""

from collections.abc import Iterable, Mapping
from os import PathLike
from typing import Any

import pymarc

from .errors import RecordError, log
from .marc.building import build_view
from .marc.record import LazyRecord, view_of
from .outcomes import Summary
from .rules.context import Context, Document, state_of
from .rules.loading import load_configs
from .rules.mapping import Mapper
from .rules.rulebook import Rulebook
from .run.pipeline import process
from .run.reader_choice import open_authorities
from .setting.values import Settings
from .sources.files import Input
from .writers.choice import obey_trial


class Indexer:
    """A set of loaded configs. Make one with `from_configs`."""

    def __init__(self, rulebook: Rulebook) -> None:
        self._rulebook = rulebook
        self._mapper: Mapper | None = None
        self._warned: set[str] = set()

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
        rulebook = load_configs(paths, settings or {}, load_path)
        obey_trial(rulebook.settings, settings or {})
        return cls(rulebook)

    @property
    def settings(self) -> Settings:
        return self._rulebook.settings

    def map_record(self, record: Any) -> Document | None:
        """Return a record's document, or None if a rule skips or deletes it.

        The record, a `pymarc.Record` or an lxml element, is not changed. Raises `RecordError`.
        """
        if isinstance(record, pymarc.Record):
            view = view_of(record)
            normalising = self.settings["marc_source.normalization"] != "none"
            view = build_view(view.leader, view.tags, view.fields, [], normalising=normalising)
            record = LazyRecord(view)
        elif not hasattr(record, "xpath"):
            raise RecordError(f"a record is a pymarc.Record or an lxml element, not {record!r:.40}")
        context = Context(record, self.settings)
        with self._rulebook.active():
            # Laying the rules out costs more than a record, so it waits for a change of settings.
            if not self._mapper or not self._mapper.suits(self.settings):
                self._open_authorities()
                self._mapper = Mapper(self._rulebook)
            self._mapper.map(context)
        for warning in map(str, state_of(context).warnings):
            if warning not in self._warned:
                self._warned.add(warning)
                log.warning("%s", warning)
        return None if state_of(context).ending else context.output

    def process(self, *inputs: Input) -> Summary:
        """Run the inputs through the rules to the writer, then call the `after_processing` steps.

        An input is a file or folder, "-", an OAI-PMH URL, an open binary file, or an iterable of
        `pymarc.Record`. Failed records are counted, not raised; a run that cannot finish raises
        `RunStoppedError`.
        """
        return process(self._rulebook, inputs)

    def _open_authorities(self) -> None:
        open_authorities(self._rulebook)
        for name, cause in table.errors if (table := self._rulebook.authorities) else ():
            log.error("%s: %s", name, cause)

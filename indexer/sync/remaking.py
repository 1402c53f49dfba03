"""Documents that must be made again, as the rules or the index have changed, and what is left."""

from collections.abc import Sequence
from pathlib import Path

from ..errors import BibdexError, log
from ..solr.schema import Schema
from ..sources.files import Input
from .audit import Audit
from .failures import IDS_OF_FAILING
from .options import SyncOptions
from .rules import digest_of, number_for
from .runs import now
from .state import State

_STALE = f"record NOT NULL AND digest NOT NULL AND rules IS NOT ? AND id NOT IN ({IDS_OF_FAILING})"


class Remaking:
    """The note `rules` names the rules by which every document was made, if there are such."""

    def __init__(self, state: State, audit: Audit, rules: int, options: SyncOptions) -> None:
        self._state, self._audit, self._rules, self._options = state, audit, rules, options

    def begin(self, schema: Schema | None, side_files: Sequence[Input]) -> None:
        state = self._state
        self._is_first = is_first = not state.note("joined")
        joined = [_content(each) for each in side_files]
        # A whole dump shows which bibs' holdings have changed. Updates cannot.
        has_joins_changed = self._has_changed("joined", joined) and not self._options.is_full
        if self._options.remaps or has_joins_changed:
            state.change("UPDATE documents SET rules = NULL")
            state.change("UPDATE others SET rules = NULL")
            state.keep_note("rules", None)
        refused = "FROM others WHERE outcome = 'failed' AND stage = 'write'"
        if self._has_changed("schema", schema and schema.outline) and state.value(
            f"SELECT 1 {refused}"
        ):
            state.change(
                f"UPDATE others SET rules = NULL WHERE number IN (SELECT number {refused})"
            )
            state.keep_note("rules", None)
        if is_first:
            state.keep_note("rules", self._rules)
        elif state.note("rules") not in (None, self._rules):
            log.info("The rules have changed, so every record is mapped again.")
            state.keep_note("rules", None)

    @property
    def is_due(self) -> bool:
        is_doubted = self._audit.count_doubted("digest NOT NULL AND source NOT NULL")
        return bool(is_doubted) or self._state.note("rules") != self._rules

    def end(self, *, has_read_all: bool, is_forced: bool) -> None:
        """Raise if the index is not what a fresh load would give."""
        state, audit, rules = self._state, self._audit, self._rules
        audit.accept(f"id IN ({IDS_OF_FAILING})")  # there is nothing better to put in its place
        is_settled = state.note("rules") == rules
        stale = not is_settled and state.value(
            f"SELECT count(*) FROM documents WHERE {_STALE}", rules
        )
        faults = {
            "have been lost or overwritten in Solr": audit.count_doubted("source NOT NULL"),
            # Those that were added during a whole dump are spared, until the next.
            "that no sync wrote have come, gone or changed": not self._options.is_full
            and audit.count_doubted("source IS NULL"),
            "were made by other rules, or with other holdings": stale,
        }
        found = "; ".join(f"{count:,} documents {what}" for what, count in faults.items() if count)
        if found and is_forced:
            log.warning("forced to accept the index as it is, although %s", found)
            audit.accept("1")
            state.change(f"UPDATE documents SET record = NULL WHERE {_STALE}", rules)
        if self._is_first and (taken := audit.count_accepted()):
            log.warning(
                "%s documents from before the first sync are taken as they are. "
                "A sync with --full would check them.",
                f"{taken:,}",
            )
        if has_read_all and (is_forced or not stale):
            state.keep_note("rules", rules)
        state.commit()
        if found and not is_forced:
            raise BibdexError(f"{found}{self._example()}. {self._cure()}")

    def _cure(self) -> str:
        if self._options.is_full:
            return "Run it again, when nothing else is writing to the index."
        return (
            "What is new has been loaded, but these sources do not have their records. Sync a "
            "whole dump with --full, give --scope if another feed shares the index, or accept the "
            "index as it is with --force."
        )

    def _example(self) -> str:
        query = f"SELECT id FROM documents WHERE standing OR {_STALE} LIMIT 1"
        return f" (such as {self._state.value(query, self._rules)!r})"

    def _has_changed(self, name: str, content: object) -> bool:
        earlier = self._state.note(name)
        self._state.keep_note(name, number := number_for(content))
        return earlier not in (None, number)


def _content(source: Input) -> str:
    """A pipe cannot be read twice, and so is taken to have changed."""
    return digest_of(source) if isinstance(source, Path) and source.is_file() else now()

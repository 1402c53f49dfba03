"""Holding a feed's deletes against its live records, before any is applied.

A deleted header has only an identifier. Live records have one too, so they show whether a delete
would reach their document. This runs in the main process, where all the pages pass in order.
"""

import pickle
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import redirect_stdout, suppress
from dataclasses import dataclass
from functools import cached_property
from typing import IO

from ..database import temporary_database
from ..errors import BibdexError, RecordError
from ..formats.chunks import Chunk, Harvested, Unreadable, Withdrawn
from ..formats.marcxml_framing import withdrawal
from ..marc.record import LazyRecord
from ..marc.repairs import Repair
from ..outcomes import Failure, MappedChunk
from ..rules.context import Context, document_id, state_of
from ..rules.mapping import Mapper
from ..rules.rulebook import Rulebook
from ..sources.files import endpoint_of
from ..writers.base import Writer
from .opening import OpenRecord, record_opener


def id_reached(mapper: Mapper, context: Context) -> str | None:
    """Run the rules for the id, as a run does for a delete. Raises `RecordError` if one raises."""
    context.delete("withdrawn")
    mapper.map(context)
    return document_id(context)


def document_ids(
    rulebook: Rulebook, control_numbers: Iterable[str], mapper: Mapper | None = None
) -> list[str]:
    """Return the id for each 001. One that gives none is an error, as it cannot be deleted."""
    mapper, ids = mapper or Mapper(rulebook), []
    with rulebook.active(), redirect_stdout(sys.stderr), mapper.time_limit.watching():
        for position, number in enumerate(control_numbers, 1):
            record = LazyRecord(Withdrawn.of(number).view)
            try:
                key = id_reached(mapper, Context(record, rulebook.settings, position, position))
            except RecordError as error:
                raise BibdexError(f"cannot make an id of the 001 {number!r}: {error}") from None
            if key is None:
                raise BibdexError(f"the rules make no id of a record with only the 001 {number!r}")
            ids.append(key)
    return ids


class FeedKeys:
    """This run's documents are known here, as the index does not show them until a commit."""

    def __init__(self, field: str, writer: Writer) -> None:
        self._field, self._writer = field, writer
        self._ids = temporary_database(
            f"the {field} of each document",
            "CREATE TABLE ids (key TEXT PRIMARY KEY, id TEXT) WITHOUT ROWID",
        )

    def direct_deletes(self, mapped: MappedChunk) -> None:
        entries, mapped.entries = mapped.entries, []
        for index, solr_id, document in entries:
            if key := mapped.feed_keys.get(index):
                if document is not None:
                    self._ids.change("REPLACE INTO ids VALUES (?, ?)", key, solr_id)
                elif not (solr_id := self._id_of(key)):
                    reason = f"only Solr can be asked which document has the {self._field} {key!r}"
                    mapped.failures = sorted([*mapped.failures, Failure(index, "write", reason)])
                    continue
            mapped.entries.append((index, solr_id, document))

    def _id_of(self, key: str) -> str | None:
        known = self._ids.rows("SELECT id FROM ids WHERE key = ?", key)
        return known[0][0] if known else self._writer.id_with(self._field, key)


# A delete waits for so many other records, since a few may fit by chance. To wait for all would
# put a whole harvest on disk before any of it was indexed.
ENOUGH_RECORDS = 10_000
_HELD_IN_MEMORY = 4 << 20


@dataclass
class _Feed:
    """An endpoint, or all the saved pages of a run."""

    fitting: int = 0
    misfit: str | None = None  # what the first live record that did not fit showed
    applied: int = 0

    @property
    def is_settled(self) -> bool:
        return bool(self.misfit) or self.fitting >= ENOUGH_RECORDS


class DeleteCheck:
    def __init__(self, rulebook: Rulebook) -> None:
        self._rulebook = rulebook
        self._pattern: str = rulebook.settings["oai_pmh.id_pattern"]
        self._key_field: str | None = rulebook.settings["oai_pmh.key_field"]
        self._feeds: defaultdict[str, _Feed] = defaultdict(_Feed)

    def review(self, chunks: Iterator[Chunk]) -> Iterator[Chunk]:
        """Yield the same chunks in order, with each delete that is unsafe made to fail."""
        if not self._rulebook.rules:  # `convert` deletes nothing
            yield from chunks
            return
        for chunk in chunks:
            if not self._examine(chunk) or self._feed(chunk).is_settled:
                yield self._judged(chunk)
                continue
            with tempfile.SpooledTemporaryFile(_HELD_IN_MEMORY) as held:
                for _ in range(self._hold(chunk, chunks, held)):
                    yield self._judged(pickle.load(held))

    def misfit_among(self, ids: Iterable[tuple[str, str]]) -> str | None:
        """Hold the pattern against identifiers whose ids, or key fields, are known from before."""
        place = Context(None, self._rulebook.settings, 1, 1)
        with self._rulebook.active(), redirect_stdout(sys.stderr):
            for identifier, key in ids:
                if (reached := self._id_reached(identifier, place)) != key:
                    return self._misfit(identifier, key, reached)
        return None

    def _hold(self, first: Chunk, chunks: Iterator[Chunk], held: IO[bytes]) -> int:
        """Put chunks aside until their deletes can be judged, and return how many."""
        waiting, count, others = [self._feed(first)], 1, 0
        _put_aside(first, held)
        for chunk in chunks:
            deletes = self._examine(chunk)
            _put_aside(chunk, held)
            count, others = count + 1, others + len(chunk.records) - deletes
            if deletes and all(feed is not self._feed(chunk) for feed in waiting):
                waiting.append(self._feed(chunk))
            if others >= ENOUGH_RECORDS or all(feed.is_settled for feed in waiting):
                break
        held.seek(0)
        return count

    def _feed(self, chunk: Chunk) -> _Feed:
        return self._feeds[endpoint_of(chunk.input_name)]

    def _examine(self, chunk: Chunk) -> int:
        """Learn from a chunk's live records, and return how many deletes it has."""
        if not (harvested := _harvested(chunk)):
            return 0
        feed, open_record = self._feed(chunk), record_opener(self._rulebook, chunk)
        watching = self._mapper.time_limit.watching()
        with self._rulebook.active(), redirect_stdout(sys.stderr), watching:
            for index, raw in harvested:
                if raw.is_first and not feed.misfit:
                    with suppress(Exception):  # it shows nothing, and will fail in its turn
                        self._compare(feed, open_record, index, raw.identifier)
                    if feed.misfit and feed.applied:
                        late = f"{feed.applied:,} deletes may have missed, or hit other records"
                        chunk.error = "; ".join(filter(None, [chunk.error, late, feed.misfit]))
        return sum(raw.is_withdrawn for _, raw in harvested)

    def _compare(self, feed: _Feed, open_record: OpenRecord, index: int, identifier: str) -> None:
        live = open_record(index, [])
        self._mapper.find_id(live)
        reached = self._id_reached(identifier, live)
        if document_id(live, self._key_field) != reached:
            # All the rules have the last word: they may finish the id, or skip the record.
            live = open_record(index, [])
            with suppress(RecordError):
                self._mapper.map(live)
            if (ending := state_of(live).ending) and ending.outcome == "skipped":
                return
            self._mapper.find_id(live)
        if (key := document_id(live, self._key_field)) is None:
            return
        if key == reached:
            feed.fitting += 1
        else:
            feed.misfit = self._misfit(identifier, key, reached)

    def _misfit(self, identifier: str, key: str, reached: str | None) -> str:
        return (
            f"oai_pmh.id_pattern ({self._pattern!r}) does not fit this feed: the live record "
            f"{identifier!r} has the {self._key_field or 'id'} {key!r}, but its delete would "
            f"reach {repr(reached) if reached else 'no id'}. Mend the setting or the rule for "
            "the id, and harvest again"
        )

    def _id_reached(self, identifier: str, live: Context) -> str | None:
        try:
            record = LazyRecord(withdrawal(identifier, self._pattern).view)
            if self._key_field:
                return record.view.first("001")
            place = live.position, live.position_in_input, live.input_name
            context = Context(record, live.settings, *place)
            context.oai_identifier = identifier
            return id_reached(self._mapper, context)
        except RecordError:
            return None

    def _judged(self, chunk: Chunk) -> Chunk:
        for index, raw in _harvested(chunk):
            if not raw.is_withdrawn:
                continue
            feed = self._feed(chunk)
            if feed.misfit:
                # As a fragment it cannot be replayed, where no live record would stand by it.
                reason = f"the delete of {raw.identifier!r} is not applied. {feed.misfit}"
                chunk.records[index] = Unreadable(bytes(raw), reason)
                continue
            if not (feed.fitting or feed.applied):
                detail = "no live record shows whether oai_pmh.id_pattern fits; they are applied"
                chunk.warnings.append(Repair("unchecked deletes", detail))
            feed.applied += 1
        return chunk

    @cached_property
    def _mapper(self) -> Mapper:
        return Mapper(self._rulebook, id_field=self._key_field)


def _harvested(chunk: Chunk) -> list[tuple[int, Harvested]]:
    records = chunk.records if chunk.format == "xml" else ()
    return [(index, raw) for index, raw in enumerate(records) if type(raw) is Harvested]


def _put_aside(chunk: Chunk, held: IO[bytes]) -> None:
    try:
        pickle.dump(chunk, held)
        held.flush()
    except OSError as error:
        folder = tempfile.gettempdir()
        raise BibdexError(f"cannot hold a feed's deletes in {folder}: {error.strerror}") from None

"""The first step of a sync: reading its sources into the store. It needs no rule and no Solr."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from hashlib import sha256
from pathlib import Path
from typing import cast

from ..errors import BibdexError, log
from ..formats.chunks import Chunk, Group, Harvested, Slot, digest_of
from ..formats.marcxml_framing import SHORT_LIST
from ..formats.peeking import LINE_FORMATS, OPEN_END, sign_of_a_cut
from ..marc.repairs import Repair
from ..outcomes import Summary, now
from ..rules.rulebook import Rulebook
from ..run.joins import NO_BIB, NO_PART, NOT_HOLDINGS
from ..run.pipeline import Progress
from ..run.reader_choice import named_reader
from ..run.tally import Tally
from ..safe_load.load import refuse_unless_forced, shrinking
from ..sources.files import endpoint_of, is_url, name_of
from ..sources.id_lists import ID_LIST, IdList
from ..sources.reading import EMPTY_INPUT, InputReader, ReaderChoice
from .authorities import StoredAuthorities
from .authority_files import AuthorityFiles
from .database import storable
from .feeds import as_mark
from .joins import PLAIN_BIB, Joins, Linked, body_of, record_digest
from .options import SyncOptions
from .order import DAY, DUMP, HOLDINGS, HOSTS, UPDATE, Source, date_of, in_utc
from .order_warnings import check_dump
from .planning import (
    SIDE_SETTINGS,
    PlannedSource,
    Planner,
    content_digest,
    has_grown,
    side_names,
    stamp_of,
)
from .store import NOTHING_ABSENT, Absent, Kind, Outcome, Record, Store, StoredInput

LIST_OF_001S = "001s"  # the format of a list that is read with --as-001
AUTHORITY = "kept as an authority"
WAITING = "file still being written"

_NEW_RECORDS_PER_COMMIT = 50_000
_LONGEST_STALL = 3 * DAY  # after that, a file with the same name is another night's


class Intake:
    """Reads one run's sources into the store.

    Attributes:
        inputs: Those that this run has read.
        bibs: The number of their records that are mapped by themselves, and are not yet counted.
        problems: Why the run must end with an error, once all else is published.
    """

    def __init__(
        self, store: Store, rulebook: Rulebook, joins: Joins, options: SyncOptions, summary: Summary
    ) -> None:
        self._store, self._rulebook, self._joins, self._options = store, rulebook, joins, options
        self._settings, self._summary = rulebook.settings, summary
        self._tally = Tally(self._settings, summary, None, has_rules=False)
        self._authorities = StoredAuthorities(store, rulebook)
        self._authority_files = AuthorityFiles(store, self._authorities, self._settings)
        self.inputs: set[int] = set()
        self.bibs = 0
        self.problems: list[str] = []
        self._joined = self._uncommitted = 0
        self._skipped: Counter[str] = Counter()
        self._content = sha256()  # of the records of a dump
        self._cuts: list[str] = []  # the signs that files of the last reading are cut short
        self._has_had_side_files = any(map(store.accepted_dump, SIDE_SETTINGS))

    def take(self, given: Sequence[str], progress: Progress | None) -> None:
        store, summary, self._progress = self._store, self._summary, progress
        if self._joins.has_changed:
            self._joins.link_again()
        sides = {
            role: self._settings[key] for role, key in SIDE_SETTINGS.items() if self._settings[key]
        }
        planner = Planner(store, self._settings, self._options)
        plan = planner.plan(given, sides)
        if self._authority_files.is_on:
            is_dump, as_of = self._options.has_all_authorities, None if given else planner.as_of
            self._authority_files.take(planner, is_dump=is_dump, as_of=as_of)
        summary.warnings.update([WAITING] * plan.waiting)
        self.problems += plan.errors[:5]
        for role, parts in plan.exports.items():
            if role == DUMP:
                self._take_dump(parts)
            else:
                self._take_side_files(parts, sides[role])
        self._read(plan.updates, NOTHING_ABSENT)
        if plan.exports:
            self._joins.notice_new_order()
        self._settle_joined()
        self._authorities.make_bibs_pending()
        store.commit()
        self._report_authorities()
        self._authorities.give_to_rules(is_trial=self._options.is_dry_run)
        summary.read += self._joined + self._skipped.total()
        summary.joined += self._joined
        summary.skipped += self._skipped.total()
        summary.skip_reasons += self._skipped

    def _report_authorities(self) -> None:
        for error in self._authority_files.errors:
            log.error("%s", error)
            self._summary.input_errors.append(error)

    # Whole exports

    def _take_dump(self, parts: list[PlannedSource]) -> None:
        """The dump is applied, or refused, when it is published."""
        store, first = self._store, parts[0].source
        dump = {"number": first.number, "name": first.name, "objections": None, "is_refused": False}
        store.keep_note("last dump", dump)
        absent = absent_from(store, [each.source for each in parts], self._joins)
        self._content = sha256()
        objections = self._read(parts, absent)
        objections += self._shrinking(Kind.HOLDINGS, (UPDATE, DUMP, HOLDINGS), absent)
        store.keep_note("last dump", dump | {"objections": objections, "cuts": self._cuts})
        check_dump(store, [each.source for each in parts], self._content.hexdigest())
        if first.path:  # it took a while to make, and may lack what a feed gave in that time
            day = date_of(first)
            made = min(store.order.time[first.number], day.last if day else first.seen)
            before, marks = in_utc(made - DAY), store.note("marks") or {}
            store.keep_note(
                "marks", {name: mark and min(mark, before) for name, mark in marks.items()}
            )
        store.commit()

    def _take_side_files(self, parts: list[PlannedSource], names: list[str]) -> None:
        store, first = self._store, parts[0].source
        deleted = {name for name in side_names(names) if not Path(name).exists()}
        absent = absent_from(store, [each.source for each in parts], self._joins, spared=deleted)
        errors, inputs = len(self._summary.input_errors), set(self.inputs)
        objections = self._read(parts, absent)
        kind = Kind.HOST if first.role == HOSTS else Kind.HOLDINGS
        objections += self._shrinking(kind, (UPDATE, DUMP, first.role), absent)
        try:
            refuse_unless_forced(f"replace the {first.role}", objections, self._settings)
        except BibdexError as refusal:
            if not store.accepted_dump(first.role):  # or every bib would be written without them
                raise
            del self._summary.input_errors[errors:]
            self.problems.append(f"{refusal} The {first.role} that these files lack are kept.")
            return
        for page in store.absent_records(absent):
            store.drop(page)
        remembered = (store.note("side files") or {}) | {first.role: side_names(names)}
        is_ended = bool(objections) and self.inputs == inputs  # by an empty file and --force
        store.accept_dump(first.role, None if is_ended else first.number)
        if is_ended:
            del remembered[first.role]
        store.keep_note("side files", remembered)
        store.commit()

    def _shrinking(self, kind: int, roles: Sequence[str], absent: Absent) -> list[str]:
        if not self._joins.is_on:
            return []
        store, what = self._store, "the hosts" if kind == Kind.HOST else "the holdings"
        inputs = store.inputs_of(each for each in store.sources.values() if each.role in roles)
        before, after = (
            store.count_joined(kind, inputs, each) for each in (NOTHING_ABSENT, absent)
        )
        # A typed file may have an open end too, so that counts only if records are missing.
        cuts = [each for each in self._cuts if after < before or not each.endswith(OPEN_END)]
        return cuts + shrinking(what, before, after, "records", self._settings)

    # Reading

    def _read(self, readings: list[PlannedSource], absent: Absent) -> list[str]:
        """Return the reasons why these sources cannot be taken as whole."""
        choice = ReaderChoice(named_reader(self._rulebook), iter)
        reader = InputReader([each.input for each in readings], self._settings, choice)
        by_name, objections = {name_of(each.input): each for each in readings}, list[str]()
        reading, is_whole, ends = None, True, dict[str, tuple[str, Slot]]()
        with closing(reader.chunks()) as chunks:
            for chunk in chunks:
                chunk.warnings = [each for each in chunk.warnings if each.kind != "file order"]
                self._tally.report_input(chunk)
                objections += _objections(chunk, by_name.get(chunk.origin))
                if chunk.origin not in by_name:
                    continue
                if by_name[chunk.origin] is not reading:
                    objections += self._end(reading, reader, is_whole=is_whole)
                    reading, is_whole = by_name[chunk.origin], True
                    self._begin(reading, absent)
                is_whole = is_whole and not chunk.error
                if chunk.records:
                    ends[chunk.input_name] = chunk.format, chunk.records[-1]
                for part in _without_groups(chunk):
                    self._take_chunk(part, by_name[chunk.origin])
        self._cuts = [f"{name} {sign}" for name in ends if (sign := sign_of_a_cut(*ends[name]))]
        return objections + self._end(reading, reader, is_whole=is_whole)

    def _begin(self, reading: PlannedSource, absent: Absent) -> None:
        store, source = self._store, reading.source
        later = store.order.sources[store.order.rank[source.number] + 1 :]
        self._newer = store.inputs_of(later).difference(absent.inputs)
        self._input: StoredInput | None = None
        self._unended = 0  # the position of a list's last line, if no line break follows it
        if isinstance(reading.input, IdList):
            self._check_list(reading.input)
        if source.role == UPDATE and source.path:
            self._undo_cut(source)
        if self._newer:  # a withdrawal that found nothing may have been ahead of its record
            store.make_unplaced_pending(self._newer)

    def _end(
        self, reading: PlannedSource | None, reader: InputReader, *, is_whole: bool
    ) -> list[str]:
        if reading is None:
            return []
        store, source, objections = self._store, reading.source, []
        if source.path and stamp_of(Path(str(reading.input))) != source.stamp:
            objections.append(f"{name_of(reading.input)}: it changed while it was read")
            self._summary.input_errors += objections
            log.error("%s", objections[0])
        elif is_whole:
            source.done, source.is_ignored = now(), not reading.takes_bibs
            if source.role == UPDATE and source.path:
                source.digest = content_digest(Path(str(reading.input)))
            store.keep_source(source, keeps_its_place=True)
        if is_url(reading.input) and source.role in (UPDATE, DUMP):
            marks = store.note("marks") or {}
            mark = as_mark(reader.response_dates.get(str(reading.input), ""))
            store.keep_note("marks", marks | {source.name: mark or marks.get(source.name)})
        if source.role == UPDATE:
            store.commit()
        return objections

    def _take_chunk(self, chunk: Chunk, reading: PlannedSource) -> None:
        if not chunk.records:
            return
        store, source = self._store, reading.source
        is_001s = chunk.format == ID_LIST and self._options.are_001s
        traits = (
            storable(chunk.input_name),
            LIST_OF_001S if is_001s else chunk.format,
            chunk.encoding,
        )
        of = self._input
        if not of or (of.name, of.format, of.encoding) != traits or chunk.position_in_input == 1:
            of = self._input = store.add_input(source, *traits)
            self.inputs.add(of.number)
        may_have_authorities = source.role == UPDATE and self._authority_files.is_on
        taken = self._authorities.take_among(chunk, source) if may_have_authorities else ()
        digests, all_linked = self._identify(chunk, reading, taken)
        self._content.update(b"".join(digests))
        places = {digest: index for index, digest in enumerate(digests) if digest}
        known = store.known(list(places))
        store.move(_runs(places, known, chunk.position_in_input), of, self._newer)
        if self._joins.is_on:
            store.note_come_again(list(known.values()), of, is_update=source.role == UPDATE)
        new = []
        for index in sorted(places[digest] for digest in places.keys() - known.keys()):
            raw, linked = chunk.records[index], all_linked[index]
            record = Record(0, of.number, chunk.position_in_input + index, *linked[:3])
            if type(raw) is Harvested and raw.identifier:
                is_first = raw.is_first or raw.is_withdrawn
                record = record._replace(identifier=storable(raw.identifier), is_first=is_first)
            new.append((record, digests[index], body_of(raw), linked.links))
        store.add(new)
        self._uncommitted += len(new)
        if self._uncommitted >= _NEW_RECORDS_PER_COMMIT and source.role in (UPDATE, DUMP):
            self._uncommitted = 0
            store.commit()
        if self._progress:
            self._progress(Summary(read=self.bibs + self._joined), chunk.progress)

    def _identify(
        self, chunk: Chunk, reading: PlannedSource, authorities: Collection[int]
    ) -> tuple[list[bytes], list[Linked]]:
        """Return what each record is, and its digest, which is empty if it is not to be stored."""
        records, source = chunk.records, reading.source
        is_plain = not (
            self._joins.is_on or chunk.encoding or chunk.format == ID_LIST or authorities
        )
        if is_plain and set(map(type, records)) == {bytes}:  # most dumps, and so worth the haste
            self.bibs += len(records)
            return list(map(digest_of, cast(list[bytes], records))), [PLAIN_BIB] * len(records)
        digests, all_linked = [], self._joins.link(chunk, source)
        for index, raw in enumerate(records):
            salt = chunk.encoding
            if chunk.format == ID_LIST:
                is_last = chunk.position_in_input + index == self._unended
                all_linked[index] = Linked(Kind.LISTED_LAST if is_last else Kind.LISTED)
                salt = f"{self._options.are_001s} {source.number if is_last else ''}"
            linked = all_linked[index]
            if linked.kind == Kind.WITHDRAWAL and self._joins.is_on:
                salt = endpoint_of(source.name)  # from another, it may mean another record
            if reason := AUTHORITY if index in authorities else _reason_to_skip(linked, reading):
                self._skipped[reason] += 1
            elif linked.kind < Kind.BIB:
                self._joined += 1
            else:
                self.bibs += 1
            digests.append(b"" if reason else record_digest(raw, salt, linked))
        return digests, all_linked

    def _check_list(self, listed: IdList) -> None:
        with suppress(OSError, BibdexError):  # reading its ids will report why
            content = listed.path.read_bytes()
            is_plain = sha256(content).hexdigest() == content_digest(listed.path)
            if is_plain and not content.rstrip(b"\0").endswith((b"\n", b"\r")):
                self._unended = sum(1 for _ in listed.ids())

    def _undo_cut(self, source: Source) -> None:
        """An upload that stalls may leave half a record. It is dropped when the rest comes."""
        store, is_reused = self._store, not re.search("[0-9]", source.name)
        for earlier in store.sources.values():
            if earlier.path != source.path or not earlier.stamp or earlier is source:
                continue
            is_stalled = not is_reused or source.modified - earlier.modified <= _LONGEST_STALL
            if is_stalled and has_grown(earlier.path, earlier.stamp, earlier.digest):
                store.drop(cut := [e for e in store.last_records(earlier) if may_be_half(store, e)])
                store.contest(each.key for each in cut if each.key)

    def _settle_joined(self) -> None:
        """Count and report tonight's holdings and hosts that belong to no stored bib."""
        store, stranded = self._store, None
        has_unstored = self._joins.is_on and store.count_unstored()
        for record, is_wanted in self._joins.settle(minds_ties=not self._options.accepts):
            if is_wanted or record.input not in self.inputs or record.kind == Kind.PART:
                continue
            name = store.inputs[record.input].name
            bib = "".join(store.offers(record)[:1]).partition("bib ")[2]
            if has_unstored and (
                self._has_had_side_files or store.source_of(record).role == UPDATE
            ):
                last = store.versions([bib])[bib][-1:]
                if any(e.kind == Kind.UNSTORED and e.outcome == Outcome.WRITTEN for e in last):
                    stranded = name
            if record.outcome == Outcome.DELETED:
                continue
            self._joined -= 1
            self._skipped[NO_PART if record.kind == Kind.HOST else NO_BIB] += 1
            if record.kind == Kind.HOLDINGS and not has_unstored:
                fate = f"is kept until its bib {bib!r} comes" if bib else "names no bib"
                detail = f"record {record.position} {fate}"
                self._tally.report_input(Chunk(name, warnings=[Repair(NO_BIB, detail)]))
        if stranded:
            self.problems.append(
                f"{stranded} has holdings records for bibs that were loaded before the state "
                "kept records, so their documents are out of date. Sync a dump with --full."
            )


def absent_from(
    store: Store, parts: list[Source], joins: Joins, spared: Collection[str] = ()
) -> Absent:
    """A whole export replaces the earlier ones of its role, and the updates from before it."""
    first, order = parts[0], store.order
    older = [
        each
        for each in order.sources[: order.rank[parts[-1].number]]
        if each.role == first.role and each.dump != first.dump and each.path not in spared
    ]
    exports = store.inputs_of(older)
    updates = store.inputs_of(
        e for e in order.sources[: order.rank[first.number]] if e.role == UPDATE
    )
    speaks_for_holdings = first.role == (HOLDINGS if joins.has_holdings_files else DUMP)
    return Absent(
        exports | updates if first.role == DUMP else exports,
        exports | updates if speaks_for_holdings else exports,
    )


def may_be_half(store: Store, record: Record) -> bool:
    """Say whether a bib or listed id has no line end. If so, the version before it is kept."""
    kind = store.inputs[record.input].format
    if record.kind == Kind.BIB and kind in LINE_FORMATS:
        return bool(sign_of_a_cut(kind, next(store.bodies([record]))))
    return record.kind == Kind.LISTED_LAST


def _objections(chunk: Chunk, reading: PlannedSource | None) -> Iterator[str]:
    kinds = {warning.kind for warning in chunk.warnings}
    if chunk.error:
        yield f"{chunk.input_name} was not read to its end ({chunk.error})"
    elif SHORT_LIST in kinds:
        yield f"{chunk.input_name} has fewer records than it announced"
    elif reading and not isinstance(reading.input, IdList):
        is_empty = EMPTY_INPUT in kinds or (is_url(reading.input) and not chunk.records)
        # A library may well have no bound-withs, but then its export is not of zero bytes.
        has_bytes = not (reading.source.stamp or "0 ").startswith("0 ")
        if is_empty and not (reading.source.role == HOSTS and has_bytes):
            yield f"{chunk.input_name} is empty"


def _reason_to_skip(linked: Linked, reading: PlannedSource) -> str | None:
    role = reading.source.role
    if linked.kind == Kind.HOLDINGS:
        return None if reading.takes_holdings else "left to --holdings"
    is_unreadable = linked is PLAIN_BIB or linked.kind == Kind.FRAGMENT  # it will fail, and say why
    if role == HOLDINGS and not is_unreadable:
        return NOT_HOLDINGS
    if role == HOSTS and linked.kind == Kind.WITHDRAWAL:
        return NO_PART
    return None if reading.takes_bibs else "older than the dump"


def _runs(places: dict[bytes, int], known: dict[bytes, int], start: int) -> list[list[int]]:
    """Return the known records in the form that `Store.move` takes."""
    runs: list[list[int]] = []
    last = gap = -2
    for digest, index in places.items():
        if number := known.get(digest):
            if number == last + 1 and number - index == gap:
                runs[-1][1] = number
            else:
                runs.append([number, number, start + index])
            last, gap = number, number - index
    return runs


def _without_groups(chunk: Chunk) -> Iterator[Chunk]:
    """A reject file keeps a bib with its joined records, which the store joins for itself."""
    if Group not in set(map(type, chunk.records)):
        yield chunk
        return
    for index, raw in enumerate(chunk.records):
        position = chunk.position_in_input + index
        for member in raw.members if isinstance(raw, Group) else ():
            records: list[Slot] = [] if member.is_host else [member.data]
            yield replace(
                chunk,
                format=member.format,
                encoding=member.encoding,
                records=records,
                position_in_input=position,
            )

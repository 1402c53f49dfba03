"""Joins in the store: each record is linked as it is taken in, and grouped as it is published."""

from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from ..formats.chunks import Chunk, Harvested, Member, Slot, Unreadable, digest_of
from ..rules.rulebook import Rulebook
from ..run.joins import KeyedRecord, KeyReader, follows, keys_of_host, keys_to_hosts
from . import identifiers
from .database import storable
from .order import HOLDINGS, HOSTS, UPDATE, Source
from .store import (
    JOINED_KEY,
    NOTHING_ABSENT,
    Absent,
    Kind,
    Links,
    Outcome,
    Record,
    Store,
    StoredInput,
    holdings_key,
)

_JOINED = (Kind.HOLDINGS, Kind.PART, Kind.HOST)  # hosts come last, since the others join them


class Linked(NamedTuple):
    """What a record is, as far as that can be told without the rules."""

    kind: int
    key: str | None = None
    outcome: int | None = None
    links: Links = Links()


PLAIN_BIB = Linked(Kind.BIB)


class Joined(NamedTuple):
    """What is joined to a bib."""

    members: list[Record]
    hosts: list[Record]  # with their own members
    has_lost_holdings: bool  # whether the bib has just come with none, and had some


class Joins:
    """Links records as they are stored, keeps the newest of each, and groups them with bibs."""

    def __init__(self, store: Store, rulebook: Rulebook, *, minds_ties: bool) -> None:
        settings, layout = rulebook.settings, rulebook.layout
        self._store, self._layout, self._minds_ties = store, layout, minds_ties
        self._key_reader = KeyReader(rulebook)
        self.has_holdings_files = bool(settings["marc_source.holdings"])
        self._has_hosts = bool(settings["marc_source.hosts"])
        self._is_separate = self.has_holdings_files or settings["holdings.updates"] == "separate"
        switches = [layout.joins_holdings, layout.joins_split_records]
        switches += [self.has_holdings_files, self._has_hosts]
        self.is_on = any(switches)
        keys = layout.bib_key, layout.holding_key, layout.host_key, layout.part_key
        self._choices = [*switches, *(key.spec for key in keys)] if self.is_on else None
        self._last_bib: tuple[int, KeyedRecord] | None = None  # with its batch
        self.ties: dict[tuple[int, int], str] = {}  # by the two sources, a record that both have

    # Linking

    def link(self, chunk: Chunk, source: Source) -> list[Linked]:
        """Link a chunk's records. Chunks must come in order, as a record may follow its bib."""
        identities = self._key_reader.read(chunk) if self.is_on else [None] * len(chunk.records)
        linked = []
        for raw, identity in zip(chunk.records, identities, strict=True):
            if identity:
                linked.append(self._linked(identity, source))
            elif getattr(raw, "is_withdrawn", False):
                linked.append(Linked(Kind.WITHDRAWAL))
                self._last_bib = None
            else:
                linked.append(self._unidentified(raw, source))
        return linked

    def _unidentified(self, raw: Slot, source: Source) -> Linked:
        """Link a damaged record. In an update, it may be a holding of the bib before it."""
        plain = Linked(Kind.FRAGMENT) if isinstance(raw, Unreadable) else PLAIN_BIB
        if source.role == UPDATE and (bib := self._bib_before(source)) and bib.keys:
            return plain._replace(links=Links([f"bib {bib.keys[0]}"]))
        return plain

    def _bib_before(self, source: Source) -> KeyedRecord | None:
        batch, bib = self._last_bib or (None, None)
        return bib if batch == source.batch else None

    def _linked(self, record: KeyedRecord, source: Source) -> Linked:
        bib, layout = self._bib_before(source), self._layout
        bib = bib if bib and source.role != HOLDINGS and follows(record, bib, layout) else None
        number = storable((record.view.first("001") or "").strip())
        deleted = Outcome.DELETED if record.view.leader[5] == "d" else None
        # A host may be a bib as well, and must not share what came with it in the other file.
        own = "host's " if source.role == HOSTS else ""
        if record.is_holdings:
            owner = storable(next(iter((bib or record).keys), ""))
            key = holdings_key(number or f"of {owner}", own)
            return Linked(Kind.HOLDINGS, key, deleted, Links([f"{own}bib {owner}"]))
        if bib:
            key = f"{JOINED_KEY}{own}parts {number}"
            return Linked(Kind.PART, key, None, Links([f"{own}split {number}"]))
        self._last_bib = source.batch, record
        wants = [f"{own}bib {key}" for key in record.keys[:1]]
        wants += [f"{own}split {number}"] if layout.joins_split_records else []
        if source.role != HOSTS:
            wants += keys_to_hosts(record, layout) if self._has_hosts else []
            return Linked(Kind.BIB, links=Links((), wants))
        wants += [f"bib {key}" for key in record.keys[:1] if self.has_holdings_files]
        offers = [] if deleted else keys_of_host(record, layout)
        host_key = f"{JOINED_KEY}host {number}" if number else None
        return Linked(Kind.HOST, host_key, deleted, Links(offers, wants))

    @property
    def has_changed(self) -> bool:
        """Whether the stored records were linked under other declarations."""
        return bool(self._store.note("joins") != self._choices)

    def link_again(self) -> None:
        for page in self._store.records_in_turn():
            for number, found in groupby(page, key=lambda record: record.input):
                records = [each for each in found if each.kind <= Kind.BIB]
                self._relink(records, self._store.inputs[number])
        self._store.keep_note("joins", self._choices)

    def _relink(self, records: list[Record], input: StoredInput) -> None:
        store = self._store
        chunk = Chunk(input.name, input.format, list(raw_records(store, records)), input.encoding)
        all_linked = self.link(chunk, store.sources[input.source])
        for record, raw, new in zip(records, chunk.records, all_linked, strict=True):
            if record.kind == Kind.BIB and new.kind != Kind.BIB and record.key:
                store.contest([record.key])
            if record.kind != Kind.BIB or new.kind != Kind.BIB:  # a bib's key is from the rules
                record = record._replace(kind=new.kind, key=new.key, outcome=new.outcome)
            store.relink(record, record_digest(raw, input.encoding, new), new.links)

    # Keeping the newest versions

    def settle(self, report_unwanted: Callable[[Record], None] = lambda _: None) -> None:
        """Drop the versions that pending joined records replace, and make their bibs pending."""
        store = self._store
        if not self.is_on:
            return
        if self._layout.joins_holdings or self.has_holdings_files:
            identifiers.learn_prefixes(store)
        for page in store.pending_harvested():
            for record in {(e.identifier, e.input, e.is_first): e for e in page}.values():
                self._follow_identifier(record)
        for kind in _JOINED:
            for page in store.pending([kind], NOTHING_ABSENT):
                old, tied = self._older_versions(page)
                store.drop(old)
                wanted = store.make_owners_pending(page)
                store.end_pending(page)
                store.make_pending(each.number for each in tied)  # so that the next run asks again
                dropped = set(old)
                for record in page:
                    if record.number not in wanted and record not in dropped:
                        report_unwanted(record)

    def _older_versions(self, records: list[Record]) -> tuple[list[Record], list[Record]]:
        """Return the versions of these that are replaced, and those that may or may not be.

        Those of the newest file all stay, since some systems give several the same number.
        """
        store, old, tied = self._store, [], []
        for *earlier, newest in store.versions(list({e.key for e in records if e.key})).values():
            for each in earlier:
                source, last = store.source_of(each), store.source_of(newest)
                if self._minds_ties and store.order.is_tie(source, last):
                    self.ties[source.number, last.number] = (each.key or "").strip()
                    tied.append(each)
                elif source.batch != last.batch or (
                    last.role == UPDATE and store.offers(each) != store.offers(newest)
                ):
                    old.append(each)
        return old, tied

    def _follow_identifier(self, record: Record) -> None:
        """Drop the joined records that came under an OAI-PMH header before its last version."""
        store, records = self._store, identifiers.harvested_versions(self._store, record)
        last = max((at for at, each in enumerate(records) if each.is_first), default=0)
        if old := [each for each in records[:last] if each.is_joined]:
            store.drop(old)
            if records[last].kind == Kind.WITHDRAWAL and len(old) == last:  # of a holdings record
                store.keep_outcomes([records[last]._replace(key=old[0].key)])
        elif all(each.kind == Kind.WITHDRAWAL and not each.key for each in records):
            # It was never harvested, but may be a holdings record that came from a file.
            versions = identifiers.holdings_meant(store, records[-1])
            store.keep_outcomes(records[-1]._replace(key=each.key) for each in versions[:1])
            store.make_pending(each.number for each in versions)

    def drop_absent(self, absent: Absent) -> None:
        """Drop the joined records that a dump lacks, if their bibs stay. Publishing comes after."""
        if not self.is_on:
            return
        for page in self._store.absent_records(absent):
            joined = [each for each in page if each.is_joined]
            owners = self._store.owners(joined)
            self._store.drop([e for e in joined if not all(map(absent.has, owners[e.number]))])

    def notice_new_order(self) -> None:
        """Make pending the holdings that a dump has brought unchanged, but in another order."""
        if not self.is_on:
            return
        moved = []
        for _, found in groupby(self._store.holdings_by_turn(), key=lambda row: row[0]):
            records = [record for _, record in found]
            if records != sorted(records, key=self._turn):
                moved.append(records[0].number)
        self._store.make_pending(moved)

    # Grouping

    def groups(self, bibs: Sequence[Record], *, remembers: bool) -> dict[int, Joined]:
        """Return, by number, the bibs that have anything joined to them or have had."""
        if not self.is_on:
            return {}
        store = self._store
        offered = store.members(bibs)
        hosts = {each for found in offered.values() for each in found if each.kind == Kind.HOST}
        offered_to_hosts = store.members(list(hosts))
        groups, left_out = {}, []
        turns: dict[int, int] = {}
        for bib in (each for each in bibs if each.number in offered):
            found = offered[bib.number]
            lost = [] if self._is_separate else self._left_out(bib, found)
            members = self._members(bib, found.keys() - lost)
            holdings = [each for each in members if each.kind == Kind.HOLDINGS]
            if len(holdings) > 1:
                turns |= {e.number: turn for turn, e in enumerate(holdings) if found[e] != turn}
            newly_lost = [each for each in lost if each.outcome is None]
            left_out += newly_lost
            with_hosts: list[Record] = []
            for host in sorted((e for e in found if e.kind == Kind.HOST), key=store.place):
                with_hosts += [host, *self._members(host, offered_to_hosts[host.number])]
            groups[bib.number] = Joined(members, with_hosts, bool(newly_lost and not holdings))
        if remembers:
            store.keep_column("turn", turns)
            store.keep_outcomes(each._replace(outcome=Outcome.LEFT_OUT) for each in left_out)
        return groups

    def _left_out(self, bib: Record, offered: Collection[Record]) -> list[Record]:
        """Return the holdings that a bib's update lacks, in its file and the rest of its export."""
        store, source = self._store, self._store.source_of(bib)
        holdings = [each for each in offered if each.kind == Kind.HOLDINGS]
        is_before_damage = any(not each.is_joined and each.input == bib.input for each in offered)
        older = []
        # If a damaged record follows the bib, no holdings are known to be gone.
        if source.role == UPDATE and not is_before_damage:
            older = [each for each in holdings if store.place(each)[0] < store.place(bib)[0]]
            older = [e for e in older if not e.is_first]  # with its own header, it has a delete
        if older and all(store.source_of(each) is not source for each in holdings):
            older = [e for e in older if not store.order.are_one_export(store.source_of(e), source)]
        return [each for each in holdings if each.outcome == Outcome.LEFT_OUT or each in older]

    def _members(self, owner: Record, offered: Collection[Record]) -> list[Record]:
        place = self._store.place
        parts = [each for each in offered if each.kind == Kind.PART and place(each) > place(owner)]
        return sorted([*parts, *(e for e in offered if e.kind == Kind.HOLDINGS)], key=self._turn)

    def _turn(self, record: Record) -> tuple[bool, tuple[int, int, int]]:
        return self._store.source_of(record).role == HOLDINGS, self._store.place(record)


def body_of(raw: Slot) -> bytes:
    if isinstance(raw, Unreadable):
        return storable(raw.reason).replace("\0", "").encode() + b"\0" + raw.data
    assert isinstance(raw, bytes)
    return raw


def record_digest(raw: Slot, encoding: str | None, linked: Linked) -> bytes:
    """Return the digest of a record's bytes, and of all else that decides its outcome."""
    header = (raw.identifier, raw.is_first) if type(raw) is Harvested else None
    if not (encoding or header) and linked == PLAIN_BIB:
        return digest_of(body_of(raw))
    facts = encoding, header, linked.kind, linked.key, *map(list, linked.links)
    return digest_of(body_of(raw) + ascii(facts).encode())


def raw_records(store: Store, records: Sequence[Record]) -> Iterator[Slot]:
    """Yield stored records as they were read."""
    for record, body in zip(records, store.bodies(records), strict=True):
        if record.kind == Kind.FRAGMENT:
            reason, _, data = body.partition(b"\0")
            yield Unreadable(data, reason.decode())
        elif record.kind == Kind.WITHDRAWAL:
            yield Harvested.of(body, record.identifier or "", is_withdrawn=True)
        elif record.identifier:
            yield Harvested.of(body, record.identifier, is_first=bool(record.is_first))
        else:
            yield body


def as_members(store: Store, groups: Collection[Joined]) -> dict[Record, Member]:
    """Read the records of some groups. A host is read once, for what may be hundreds of parts."""
    records = list({each for group in groups for each in (*group.members, *group.hosts)})
    return {
        record: Member(store.inputs[record.input].format, store.inputs[record.input].encoding, raw)
        for record, raw in zip(records, raw_records(store, records), strict=True)
        if isinstance(raw, bytes)
    }

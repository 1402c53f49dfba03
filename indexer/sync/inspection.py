"""Reading a sync's store without changing it, for `explain` and `diff`."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import NamedTuple

from ..errors import BibdexError, log
from ..formats.chunks import Chunk
from ..rules.rulebook import Rulebook
from ..run.pipeline import Round
from .authorities import StoredAuthorities
from .authority_files import AuthorityFiles
from .joins import Joins
from .order import in_utc
from .planning import remember_side_files
from .publish import StoredChunks, newest
from .store import Kind, Outcome, Record, Store, existing

_MAPPED = (Kind.BIB, Kind.FRAGMENT)


class FoundRecord(NamedTuple):
    """A stored record. With no chunk it is a delete that names only an id."""

    chunk: Chunk | None
    input: str
    position: int
    notes: list[str]


class StoredRecords:
    """The store's records, joined as one config would have them."""

    def __init__(self, store: Store, rulebook: Rulebook) -> None:
        remember_side_files(store, rulebook)
        self._store, self._joins = store, Joins(store, rulebook)
        if self._joins.has_changed:
            store.work_on_a_copy()
            self._joins.link_again()
            for _ in self._joins.settle(minds_ties=False):
                pass
        authorities = StoredAuthorities(store, rulebook)
        AuthorityFiles(store, authorities, rulebook.settings).try_named_files()
        authorities.give_to_rules(is_trial=True)
        self._chunks = StoredChunks(store, self._joins, remembers=False)

    def chunks(self) -> Round:
        """Yield the newest version of every record that is not taken down."""
        if unstored := self._store.count_unstored():
            log.warning("Documents with no stored record are left out (%s).", f"{unstored:,}")
        for chunk, _ in self._chunks.of(map(self._newest_of, self._store.all_records())):
            yield chunk

    def find(self, key: str) -> FoundRecord | None:
        """Return the last version with this id, even if it fails, and where it is from."""
        store, versions = self._store, self._store.versions([key])[key]
        winner = newest(store, versions)
        if not versions:
            return None
        record = versions[-1] if versions[-1].outcome == Outcome.FAILED or not winner else winner
        if record.kind == Kind.UNSTORED:
            raise BibdexError(
                f"{key} came from {store.inputs[record.input].name} before the state kept records. "
                "Its record is stored with its next update or dump."
            )
        notes = [f"stored from {self._origin(record)}"]
        if group := self._joins.groups([record], remembers=False).get(record.number):
            notes += [f"joined with {self._origin(each)}" for each in group.members + group.hosts]
        if winner and winner != record:
            notes.append(f"its last good version is from {self._origin(winner)}")
        if since := store.taken_down([key]).get(key):
            notes.append(f"taken down since {since}, so it is not in the index")
        chunk = next(self._chunks.of([[record]]))[0] if record.kind in _MAPPED else None
        return FoundRecord(chunk, store.inputs[record.input].name, record.position, notes)

    def _newest_of(self, page: list[Record]) -> list[Record]:
        store, keys = self._store, list({each.key for each in page if each.key})
        versions, taken_down = store.versions(keys), store.taken_down(keys)
        chosen = {each for key in keys for each in [newest(store, versions[key])] if each}
        chosen |= {
            found[-1]
            for found in versions.values()
            if found and found[-1].outcome == Outcome.FAILED
        }
        records = [each for each in page if each in chosen or not each.key]
        return [each for each in records if each.kind in _MAPPED and each.key not in taken_down]

    def _origin(self, record: Record) -> str:
        of = self._store.inputs[record.input]
        time = in_utc(self._store.order.time[of.source])
        return f"{of.name}, record {record.position}, as of {time}"


@contextmanager
def stored_records(path: Path, rulebook: Rulebook) -> Iterator[StoredRecords]:
    with closing(Store(existing(path), is_trial=True)) as store:
        yield StoredRecords(store, rulebook)

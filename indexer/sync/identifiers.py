"""Telling whether an OAI-PMH identifier means a bib or a holdings record with the same number.

A delete has only an identifier. Live records show how the identifiers of each kind begin, and the
store remembers that, because a dump replaces the records themselves. A prefix is *shared* if one
endpoint has only bibs under it, and another only holdings. Then the endpoint decides what is meant.
"""

from itertools import chain

from ..sources.files import endpoint_of
from .store import Kind, Record, Store, holdings_key

_NOTE = "identifier prefixes"  # by endpoint, and then by kind
_BIBS, _HOLDINGS = "bibs", "holdings"
_OTHER_HOLDINGS = "other holdings"  # whose identifiers do not end in their 001
_KINDS = _BIBS, _HOLDINGS, _OTHER_HOLDINGS
_MOST = 20  # with more prefixes than this, the start of an identifier tells nothing


def learn_prefixes(store: Store) -> None:
    """Note the prefixes of new live records. They may explain deletes that found no record."""
    learned = store.note(_NOTE, {})
    for record in chain.from_iterable(store.pending_harvested()):
        if record.is_first and record.kind in (Kind.BIB, Kind.HOLDINGS):
            prefix, key = _split(record)
            holdings = _HOLDINGS if record.key == key else _OTHER_HOLDINGS
            prefixes = learned.setdefault(_endpoint(store, record), {each: [] for each in _KINDS})
            known = prefixes[_BIBS if record.kind == Kind.BIB else holdings]
            if prefix not in known and len(known) < _MOST:
                known.append(prefix)
                store.keep_note(_NOTE, learned)
                store.make_unplaced_pending(store.inputs)


def harvested_versions(store: Store, record: Record) -> list[Record]:
    """Return all that came under a record's identifier and is the same item, oldest first."""
    found = store.harvested_as(record.identifier or "")
    if len(found) < 2 or not (shared := _shared(store, record)):
        return found

    def is_bib(each: Record) -> bool | None:
        if (endpoint := _endpoint(store, each)) in shared:
            return shared[endpoint]
        if each.kind == Kind.WITHDRAWAL:
            return None
        return not (each.is_first and each.kind == Kind.HOLDINGS)

    return [each for each in found if is_bib(each) == is_bib(record)]


def holdings_meant(store: Store, withdrawal: Record) -> list[Record]:
    """Return the stored holdings records that a delete is known to mean."""
    prefix, key = _split(withdrawal)
    is_holdings = prefix in _prefixes(store, withdrawal)[_HOLDINGS]
    return store.versions([key])[key] if is_holdings else []


def is_unclear(store: Store, withdrawal: Record) -> bool:
    """Say whether a delete has a shared prefix, and is from none of the endpoints that share it."""
    shared = _shared(store, withdrawal)
    return bool(shared) and _endpoint(store, withdrawal) not in shared


def may_mean_holdings(store: Store, withdrawal: Record) -> bool:
    """Say whether a holdings record has its number, and no live record has had its prefix."""
    prefix, key = _split(withdrawal)
    prefixes = _prefixes(store, withdrawal)
    is_known = any(prefix in each or len(each) >= _MOST for each in prefixes.values())
    return not is_known and bool(store.versions([key])[key])


def may_mean_bib(store: Store, withdrawal: Record) -> bool:
    prefix, prefixes = _split(withdrawal)[0], _prefixes(store, withdrawal)
    if bibs := prefixes[_BIBS]:
        return prefix in bibs or len(bibs) >= _MOST
    return not any(prefix in each for each in prefixes.values())


def _shared(store: Store, record: Record) -> dict[str, bool]:
    """If the record's prefix is shared, return whether each of its endpoints has the bibs."""
    prefix, has_bibs = _split(record)[0], {}
    for endpoint, prefixes in store.note(_NOTE, {}).items():
        kinds = {kind == _BIBS for kind, known in prefixes.items() if prefix in known}
        if len(kinds) == 1 and endpoint:  # saved pages may be from either
            has_bibs[endpoint] = kinds.pop()
    return has_bibs if len(set(has_bibs.values())) > 1 else {}


def _prefixes(store: Store, record: Record) -> dict[str, set[str]]:
    """Return those of all endpoints, since a feed may move, unless the record's is shared."""
    learned = store.note(_NOTE, {})
    if shared := _shared(store, record):
        learned = {name: learned[name] for name in shared if name == _endpoint(store, record)}
    return {kind: {each for found in learned.values() for each in found[kind]} for kind in _KINDS}


def _endpoint(store: Store, record: Record) -> str:
    return endpoint_of(store.source_of(record).name)


def _split(record: Record) -> tuple[str, str]:
    """Return an identifier up to its last colon or slash, and the holdings key that follows."""
    identifier = record.identifier or ""
    at = max(map(identifier.rfind, ":/")) + 1
    return identifier[:at], holdings_key(identifier[at:])

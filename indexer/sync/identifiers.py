"""Telling whether a feed's delete means a bib or a holdings record, which may have one number.

A delete has only an OAI-PMH identifier. Live records show how the identifiers of each kind begin,
and the store remembers that, because a dump replaces the records themselves.
"""

from itertools import chain

from .store import Kind, Record, Store, holdings_key

_NOTE = "identifier prefixes"
_BIBS, _HOLDINGS = "bibs", "holdings"
_OTHER_HOLDINGS = "other holdings"  # whose identifiers do not end in their 001
_MOST = 20  # with more prefixes than this, the start of an identifier tells nothing


def learn_prefixes(store: Store) -> None:
    """A new prefix may explain the deletes that have found no record."""
    prefixes = _prefixes(store)
    for record in chain.from_iterable(store.pending_harvested()):
        if record.is_first and record.kind in (Kind.BIB, Kind.HOLDINGS):
            prefix, key = _split(record)
            holdings = _HOLDINGS if record.key == key else _OTHER_HOLDINGS
            known = prefixes[_BIBS if record.kind == Kind.BIB else holdings]
            if prefix not in known and len(known) < _MOST:
                known.append(prefix)
                store.keep_note(_NOTE, prefixes)
                store.make_unplaced_pending(store.inputs)


def holdings_meant(store: Store, withdrawal: Record) -> list[Record]:
    """Return the stored holdings records that a delete is known to mean."""
    prefix, key = _split(withdrawal)
    return store.versions([key])[key] if prefix in _prefixes(store)[_HOLDINGS] else []


def may_mean_holdings(store: Store, withdrawal: Record) -> bool:
    """Say whether a holdings record has its number, and no live record has had its prefix."""
    prefix, key = _split(withdrawal)
    is_known = any(prefix in each or len(each) >= _MOST for each in _prefixes(store).values())
    return not is_known and bool(store.versions([key])[key])


def may_mean_bib(store: Store, withdrawal: Record) -> bool:
    prefix, prefixes = _split(withdrawal)[0], _prefixes(store)
    if bibs := prefixes[_BIBS]:
        return prefix in bibs or len(bibs) >= _MOST
    return not any(prefix in each for each in prefixes.values())


def _prefixes(store: Store) -> dict[str, list[str]]:
    return store.note(_NOTE) or {_BIBS: [], _HOLDINGS: [], _OTHER_HOLDINGS: []}


def _split(record: Record) -> tuple[str, str]:
    """Return an identifier up to its last colon or slash, and the holdings key that follows."""
    identifier = record.identifier or ""
    at = max(map(identifier.rfind, ":/")) + 1
    return identifier[:at], holdings_key(identifier[at:])

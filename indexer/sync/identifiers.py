"""Telling whether an OAI-PMH identifier means a bib or a holdings record with the same number.

A delete has only an identifier. Live records show how the identifiers of each kind begin, and the
store remembers that, because a dump replaces the records themselves. Two endpoints may use one
identifier for different records, so each has its own prefixes. Saved pages may be from any of them.
"""

from collections.abc import Iterable
from itertools import chain

from ..sources.files import is_url
from .order import Source
from .store import Kind, Record, Store, holdings_key

_NOTE = "identifier prefixes"  # by endpoint, and then by kind
_BIBS, _HOLDINGS = "bibs", "holdings"
_OTHER_HOLDINGS = "other holdings"  # whose identifiers do not end in their 001
_KINDS = _BIBS, _HOLDINGS, _OTHER_HOLDINGS
_SAVED_PAGES = ""
_MOST = 20  # with more prefixes than this, the start of an identifier tells nothing


def endpoint_of(source: Source) -> str:
    return source.name.partition("?")[0] if is_url(source.name) else _SAVED_PAGES


def learn_prefixes(store: Store) -> None:
    """A new prefix may explain the deletes that have found no record."""
    learned = store.note(_NOTE) or {}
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
    return [each for each in found if _is_same_item(store, record, each)]


def holdings_meant(store: Store, withdrawal: Record) -> list[Record]:
    """Return the stored holdings records that a delete is known to mean."""
    key = _split(withdrawal)[1]
    return store.versions([key])[key] if _HOLDINGS in _kinds_shown(store, withdrawal) else []


def may_mean_holdings(store: Store, withdrawal: Record) -> bool:
    """Say whether a holdings record has its number, and no live record has had its prefix."""
    key, prefixes = _split(withdrawal)[1], _prefixes(store, _endpoint(store, withdrawal))
    is_known = _kinds_shown(store, withdrawal) or any(len(e) >= _MOST for e in prefixes.values())
    return not is_known and bool(store.versions([key])[key])


def may_mean_bib(store: Store, withdrawal: Record) -> bool:
    if kinds := _kinds_shown(store, withdrawal):
        return _BIBS in kinds
    bibs = _prefixes(store, _SAVED_PAGES)[_BIBS]
    return not bibs or _split(withdrawal)[0] in bibs or len(bibs) >= _MOST


def _is_same_item(store: Store, one: Record, other: Record) -> bool:
    """Two endpoints count as one that has moved, unless one may have bibs and one holdings."""
    if len({_endpoint(store, one), _endpoint(store, other)} - {_SAVED_PAGES}) < 2:
        return True
    first, second = (_kinds_shown(store, each) for each in (one, other))
    if first and second:
        return (_BIBS in first) == (_BIBS in second) or bool(first & second)
    return not any(may_mean_holdings(store, each) for each in (one, other))


def _kinds_shown(store: Store, record: Record) -> set[str]:
    """Return the kinds of the live records that have had this record's prefix at its endpoint."""
    prefix, prefixes = _split(record)[0], _prefixes(store, _endpoint(store, record))
    return {kind for kind, known in prefixes.items() if prefix in known}


def _prefixes(store: Store, endpoint: str) -> dict[str, set[str]]:
    learned = store.note(_NOTE) or {}
    names: Iterable[str] = learned if endpoint == _SAVED_PAGES else (endpoint, _SAVED_PAGES)
    found = [learned[name] for name in names if name in learned]
    return {kind: {prefix for each in found for prefix in each[kind]} for kind in _KINDS}


def _endpoint(store: Store, record: Record) -> str:
    return endpoint_of(store.source_of(record))


def _split(record: Record) -> tuple[str, str]:
    """Return an identifier up to its last colon or slash, and the holdings key that follows."""
    identifier = record.identifier or ""
    at = max(map(identifier.rfind, ":/")) + 1
    return identifier[:at], holdings_key(identifier[at:])

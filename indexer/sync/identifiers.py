"""Telling whether a feed's delete means a bib or a holdings record, which may have one number.

A delete has only an OAI-PMH identifier. The feed's live records show how the identifiers of each
kind begin, and the store remembers that, because a dump replaces the records themselves.
"""

from itertools import chain

from .store import Kind, Record, Store

BIB, HOLDINGS = "bib", "holdings"

_NOTE = "identifier prefixes"  # by feed, and then by BIB or HOLDINGS


def learn_prefixes(store: Store) -> None:
    prefixes: dict[str, dict[str, str]] = store.note(_NOTE) or {}
    for record in chain.from_iterable(store.pending_harvested()):
        source, (prefix, number) = store.source_of(record), _split(record)
        is_holdings = record.kind == Kind.HOLDINGS and record.key == _holdings_key(number)
        if record.is_first and not source.path and (is_holdings or record.kind == Kind.BIB):
            known, kind = prefixes.setdefault(source.name, {}), HOLDINGS if is_holdings else BIB
            if kind not in known:
                known[kind] = prefix
                store.keep_note(_NOTE, prefixes)
                store.make_unplaced_pending(store.inputs)


def kinds_meant(store: Store, withdrawal: Record) -> set[str]:
    """Return the kinds of record whose identifiers are known to begin as this one does."""
    known = (store.note(_NOTE) or {}).get(store.source_of(withdrawal).name, {})
    return {kind for kind, prefix in known.items() if prefix == _split(withdrawal)[0]}


def holdings_numbered(store: Store, withdrawal: Record) -> list[Record]:
    """Return the stored holdings records whose 001 ends the identifier of a feed's delete."""
    key = _holdings_key(_split(withdrawal)[1])
    return [] if store.source_of(withdrawal).path else store.versions([key])[key]


def _holdings_key(number: str) -> str:
    return f"\tholdings {number}"


def _split(record: Record) -> tuple[str, str]:
    """Return the start of an identifier, and the number after its last colon or slash."""
    identifier = record.identifier or ""
    at = max(map(identifier.rfind, ":/")) + 1
    return identifier[:at], identifier[at:]

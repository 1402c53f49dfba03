"""Leaving fields and subfields out of a record, for the macros that take all of it."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from pymarc import Record

from bibdex import Context
from bibdex.kit import (
    Match,
    RecordView,
    Spec,
    field_finder,
    is_control,
    public_view,
    view_of,
)

_LINKAGE = re.compile("\x1f6[^\x1f0-9]*([0-9]{3})-0*([1-9][0-9]*)")


def viewer(without: Spec | None) -> Callable[[Record, Context], RecordView]:
    """Return a function that gives what patrons may see of a record, less what a spec selects."""
    unwanted = field_finder(without) if without else None

    def view(record: Record, context: Context) -> RecordView:
        matches = unwanted(record) if unwanted else None
        return public_view(record, context, _changes(view_of(record), matches) if matches else None)

    return view


def _changes(view: RecordView, matches: Sequence[Match]) -> dict[int, str | None]:
    """Deal with a few fields that have no partner, which is the common case, or else do it all."""
    changes: dict[int, str | None] = {}
    for tag, field, part in matches:
        if "\x1f6" in field or len(changes) > 20:
            return _any_changes(view, matches)
        place = view.fields.index(field) if field in view.fields else None
        if place is None or place in changes or view.tags[place] != tag:
            return _any_changes(view, matches)
        changes[place] = _rest(tag, field, [part]) if part.codes or part.excluded else None
    return changes


def _any_changes(view: RecordView, matches: Sequence[Match]) -> dict[int, str | None]:
    """A field's partner changes with it, as its own indicators may not say that it is private."""
    parts: dict[tuple[str, object], dict[int, Any]] = {}  # by tag, and then by text or by link
    for tag, field, part in matches:
        for key in filter(None, (field, _link(tag, field))):
            for each in (tag, "880"):
                parts.setdefault((each, key), {})[id(part)] = part
    changes: dict[int, str | None] = {}
    has_partners = "880" in view.tags
    for place in view.places({tag for tag, _ in parts}):
        tag, field = view.tags[place], view.fields[place]
        by_link = parts.get((tag, _link(tag, field)), {}) if has_partners else {}
        if own := parts.get((tag, field), {}) | by_link:
            changes[place] = _rest(tag, field, own.values())
    return changes


def _rest(tag: str, field: str, parts: Iterable[Any]) -> str | None:
    """Return a field less what a spec's parts select, or None if only links would be left."""
    indicators, *coded = field.split("\x1f")
    for part in parts:
        is_whole = not (part.codes or part.excluded) or is_control(tag, field)
        coded = [] if is_whole else [each for each in coded if not part.selects(each[0])]
    return "\x1f".join([indicators, *coded]) if any(each[0] not in "68" for each in coded) else None


def _link(tag: str, field: str) -> tuple[str, str] | None:
    linkage = _LINKAGE.search(field)
    return linkage and (tag if linkage[1] == "880" else linkage[1], linkage[2])

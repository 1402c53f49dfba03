"""Leaving fields and subfields out of a record, for the macros that take all of it."""

import re
from collections.abc import Callable, Sequence

from pymarc import Record

from bibdex import Context
from bibdex.kit import (
    Match,
    RecordView,
    Spec,
    field_finder,
    is_control,
    public_view,
    subfields,
)

_LINKAGE = re.compile("\x1f6[^\x1f0-9]*([0-9]{3})-0*([1-9][0-9]*)")


def viewer(without: Spec | None) -> Callable[[Record, Context], RecordView]:
    """Return a function that gives what patrons may see of a record, less what a spec selects."""
    unwanted = field_finder(without) if without else None

    def view(record: Record, context: Context) -> RecordView:
        public = public_view(record, context)
        matches = unwanted(record) if unwanted else None
        return _less(public, matches) if matches else public

    return view


def _less(view: RecordView, matches: Sequence[Match]) -> RecordView:
    """Drop whole fields that have no partner, which is the common case, or else do it all."""
    tags, fields = [*view.tags], [*view.fields]
    for tag, field, part in matches:
        if part.codes or part.excluded or "\x1f6" in field or field not in fields:
            return _less_any(view, _in_both_scripts(view, matches))
        place = fields.index(field)
        if tags.pop(place) != tag:
            return _less_any(view, _in_both_scripts(view, matches))
        del fields[place]
    return RecordView(view.leader, tags, fields)


def _less_any(view: RecordView, matches: Sequence[Match]) -> RecordView:
    tags, fields = [*view.tags], [*view.fields]
    gone = set()
    for tag, field, part in matches:
        is_whole = not (part.codes or part.excluded) or is_control(tag, field)
        for place in view.places((tag,)):
            if view.fields[place] == field:
                kept = [] if is_whole else subfields(fields[place])
                coded = [code + text for code, text in kept if not part.selects(code)]
                if coded and any(each[0] not in "68" for each in coded):
                    fields[place] = "\x1f".join([field[:2], *coded])
                else:
                    gone.add(place)
    for place in sorted(gone, reverse=True):
        del tags[place], fields[place]
    return RecordView(view.leader, tags, fields)


def _in_both_scripts(view: RecordView, matches: Sequence[Match]) -> list[Match]:
    """Add each field's partner, whose own indicators may not say that it is private."""
    if "880" not in view.tags:
        return [*matches]
    found = []
    for tag, field, part in matches:
        link = _link(tag, field)
        found += [
            (other_tag, other, part)
            for other_tag, other in zip(view.tags, view.fields, strict=True)
            if other_tag in (tag, "880")
            and (other == field or (link and _link(other_tag, other) == link))
        ]
    return found


def _link(tag: str, field: str) -> tuple[str, str] | None:
    linkage = _LINKAGE.search(field)
    return linkage and (tag if linkage[1] == "880" else linkage[1], linkage[2])

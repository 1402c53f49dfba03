"""Making one record of a bib and the records that are joined to it."""

from collections.abc import Collection, Sequence

from ..marc.fields import JOINED_MARK
from ..marc.view import RecordView
from .layout import Layout

_ONE_ONLY = frozenset(("100", "110", "111", "130", "240", "245"))

Fields = list[tuple[str, str]]


def is_holdings_record(view: RecordView) -> bool:
    return view.leader[6] in "uvxy"


def merged(views: Sequence[tuple[bool, RecordView]], layout: Layout) -> RecordView:
    """Return one record made of a bib, its holdings records, its further parts and its hosts.

    The bib comes first. Each view is given after whether it is a host.
    """
    (_, bib), *others = views
    tags, fields = list(bib.tags), list(bib.fields)
    holdings: dict[object, RecordView] = {}
    for number, (is_host, view) in enumerate(others):
        if is_holdings_record(view):
            own = view.first("001")
            # One with a number of its own may come twice, and then the later is the newer.
            is_new = own not in holdings or _has_own_number(view, layout)
            holdings[own if is_new else number] = view
            continue
        present = set(zip(tags, fields, strict=True))
        for tag, field in zip(view.tags, view.fields, strict=True):
            is_wanted = tag in layout.tags if is_host else tag >= "010" and tag not in _ONE_ONLY
            # Statements of several holdings may be alike, and belong by their place.
            if is_wanted and ((tag, field) not in present or (is_host and tag[:2] in ("85", "86"))):
                tags.append(tag)
                fields.append(field)
    for view in holdings.values():
        if view.leader[5] != "d":
            for tag, field in _holdings_fields(view):
                tags.append(tag)
                fields.append(field)
    return RecordView(bib.leader, tags, fields)


def joined_places(view: RecordView, first_view: RecordView) -> Collection[int]:
    """Return where the fields of holdings records stand. Rules may have changed the first view."""
    start = _start_of_holdings(first_view)
    is_unchanged = view.fields is first_view.fields
    after = start if is_unchanged else _start_of_holdings(view)
    if is_unchanged or start == len(first_view.tags):
        return range(after, len(view.tags))
    own, joined = {*first_view.fields[:start]}, {*first_view.fields[start:]}
    first = [*zip(first_view.tags, first_view.fields, strict=True)]
    edited_tags = {tag for tag, _ in {*first[start:]} - {*zip(view.tags, view.fields, strict=True)}}

    def is_joined(place: int, field: str) -> bool:
        if field in joined:
            return field not in own or place >= after
        return field not in own and view.tags[place] in edited_tags and place >= after

    return {place for place, field in enumerate(view.fields) if is_joined(place, field)}


def _start_of_holdings(view: RecordView) -> int:
    marked = (place for place in view.places(("852",)) if JOINED_MARK in view.fields[place])
    return next(marked, len(view.tags))


def _has_own_number(view: RecordView, layout: Layout) -> bool:
    own, link = view.first("001"), view.first("004")
    if not own or not link or own == link:
        return False
    return layout.holding_key.values(view)[:1] != [own.strip()]


def _holdings_fields(view: RecordView) -> Fields:
    """Return the fields to join to the bib. First is an 852, marked with the record's number."""
    mark = JOINED_MARK + (view.first("001") or "").strip()
    # The numbers and codes below 500 would pass for the bib's own.
    fields = [
        (tag, field + mark if tag == "852" else field)
        for tag, field in zip(view.tags, view.fields, strict=True)
        if tag >= "500"
    ]
    first = next((place for place, (tag, _) in enumerate(fields) if tag == "852"), None)
    return [("852", "  " + mark) if first is None else fields.pop(first), *fields]

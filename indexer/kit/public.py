"""A record without what is for staff alone."""

from collections.abc import Mapping

from pymarc import Record

from ..holdings.staff_data import without_any_staff_notes
from ..marc.record import view_of
from ..marc.view import RecordView
from ..rules.active import active
from ..rules.context import Context, inventory_of


def public_view(
    record: Record, context: Context, changes: Mapping[int, str | None] | None = None
) -> RecordView:
    """Return the view less hidden items, staff notes and the item data that no layout names.

    Under a config with no layout it is the whole record. `changes` are made first: by its place
    in the record, a field's new text, or None to leave it out.
    """
    view, rulebook = view_of(record), active.get()
    if not (rulebook and rulebook.layout.tags and record is context.source_record):
        return _changed(view, changes) if changes else view
    view = _changed(view, inventory_of(context).public_fields(changes or {}))
    return _changed(view, notes) if (notes := without_any_staff_notes(view)) else view


def _changed(view: RecordView, changes: Mapping[int, str | None]) -> RecordView:
    tags, fields = [*view.tags], [*view.fields]
    for place in sorted(changes, reverse=True):
        if (field := changes[place]) is None:
            del tags[place], fields[place]
        else:
            fields[place] = field
    return RecordView(view.leader, tags, fields)

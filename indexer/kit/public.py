"""A record without what is for staff alone."""

from pymarc import Record

from ..holdings.layout import without_staff_notes
from ..marc.record import view_of
from ..marc.view import RecordView
from ..rules.active import active
from ..rules.context import Context, inventory_of


def public_view(record: Record, context: Context) -> RecordView:
    """Return the view less hidden items, staff notes and the item data that no layout names.

    Under a config with no layout it is the whole record.
    """
    view, rulebook = view_of(record), active.get()
    if not (rulebook and rulebook.layout.tags and record is context.source_record):
        return view
    changed = inventory_of(context).public_fields()
    joined = "".join(view.fields)
    has_notes = ".STAFF." in joined or ".CIRCNOTE." in joined
    if not (changed or has_notes):
        return view
    tags, fields = [], []
    for place, (tag, field) in enumerate(zip(view.tags, view.fields, strict=True)):
        public = changed.get(place, field)
        if public is not None and has_notes and (cut := without_staff_notes(public)) != public:
            public = cut if len(cut) > 2 else None
        if public is not None:
            tags.append(tag)
            fields.append(public)
    return RecordView(view.leader, tags, fields)

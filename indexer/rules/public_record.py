"""The public record: a record without what is private or hidden, made once for all the rules."""

from typing import Any

import pymarc

from ..holdings.layout import Layout
from ..holdings.staff_data import PRIVATE_IN_ANY_RECORD, drop_staff_notes
from ..marc.omissions import Omissions
from ..marc.record import LazyRecord, view_of
from .context import Context, inventory_of, linked_to_hidden, state_of


def public_record(context: Context, layout: Layout) -> Any:
    """Return the record that public rules get. It is made again if a rule changes the record."""
    record, state = context.source_record, state_of(context)
    if type(record) is LazyRecord:
        if state.public[0] is record.view:
            return state.public[1]
    elif not isinstance(record, pymarc.Record):
        return record
    omissions = private_parts(context, layout)
    public = LazyRecord(omissions.result()) if omissions.changes else record
    state.public = omissions.view, public
    return public


def private_parts(context: Context, layout: Layout) -> Omissions:
    """Return all that the public record lacks."""
    omissions = Omissions(view_of(context.source_record))
    omissions.drop_matches(PRIVATE_IN_ANY_RECORD)
    if layout.private.by_tag:
        omissions.drop_matches(layout.private)
    for place in linked_to_hidden(context):
        omissions.changes[place] = None
    drop_staff_notes(omissions)
    if layout.tags:
        inventory_of(context).drop_staff_data(omissions)
    return omissions

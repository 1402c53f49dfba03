"""A record without what a layout of holdings keeps for staff alone."""

from collections.abc import Mapping
from functools import lru_cache

from pymarc import Record

from ..holdings.staff_data import drop_staff_notes
from ..marc.omissions import FieldSet, Omissions
from ..marc.record import view_of
from ..marc.selectors import Spec
from ..marc.specs import parse_spec
from ..marc.view import RecordView
from ..rules.active import active
from ..rules.context import Context, inventory_of


def public_view(
    record: Record,
    context: Context,
    changes: Mapping[int, str | None] | None = None,
    *,
    without: Spec | None = None,
) -> RecordView:
    """Return the view less hidden items, staff notes and the item data that no layout names.

    Under a config with no layout it is the whole record. `changes` are made first: by its place
    in the record, a field's new text, or None to leave it out. `without` is a spec of more
    fields and subfields to leave out, from their linked fields too.
    """
    omissions, rulebook = Omissions(view_of(record), changes), active.get()
    if without:
        omissions.drop_matches(_field_set(without if isinstance(without, str) else (*without,)))
    if rulebook and rulebook.layout.tags and record is context.source_record:
        drop_staff_notes(omissions)
        inventory_of(context).drop_staff_data(omissions)
    return omissions.result()


@lru_cache(maxsize=64)
def _field_set(spec: Spec) -> FieldSet:
    return FieldSet(parse_spec(spec))

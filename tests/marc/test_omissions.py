"""Leaving subfields out of a record, and the quick tests that spare most records the work."""

import re
from unittest.mock import patch

import pytest

from bibdex.holdings import staff_data
from bibdex.marc.omissions import FieldSet, Omissions
from bibdex.marc.record import view_of
from bibdex.marc.specs import parse_spec
from bibdex.testing import record


def test_a_subfield_goes_even_if_only_a_change_or_a_linked_field_has_it():
    view = view_of(record("=856  40$uA\n=856  40$6880-01$uB\n=880  41$6856-01$uC$xSecret"))
    omissions = Omissions(view, {0: "40\x1fuA\x1fxAdded"})
    omissions.drop_matches(FieldSet(parse_spec("856|40|x")))
    expected = ["40\x1fuA", "40\x1f6880-01\x1fuB", "41\x1f6856-01\x1fuC"]
    assert omissions.result().fields == expected


@pytest.mark.parametrize("start", [".STAFF.", " .staff.", ".CircNote.", ".ſtaff.", ".cırcnote."])
def test_the_quick_test_for_staff_notes_misses_none(start):
    def changes():
        omissions = Omissions(view_of(record(f"=500  ##$aShown$o{start} Hidden")))
        staff_data.drop_staff_notes(omissions)
        return omissions.changes

    with patch.object(staff_data, "_MAY_START_A_NOTE", re.compile("")):
        in_every_field = changes()
    assert changes() == in_every_field == {0: "  \x1faShown"}

"""Telling the joined fields from the bib's own, after a rule has changed the record."""

import pytest

from bibdex.holdings.merging import joined_places
from bibdex.marc.fields import JOINED_MARK
from bibdex.marc.view import RecordView

FIELDS = {
    "title": ("245", "10\x1faCats"),
    "note": ("500", "  \x1faIn the bib and in the holdings."),
    "location": ("852", f"  \x1fbmain{JOINED_MARK}"),
    "price": ("561", "  \x1faBought for 45 USD"),
    "edited price": ("561", "  \x1faBought"),
    "added": ("590", "  \x1faBy a rule"),
}


def view(names):
    return RecordView(" " * 24, *zip(*(FIELDS[name] for name in names.split(", ")), strict=True))


@pytest.mark.parametrize(
    ("changed", "places"),
    [
        ("title, note, location, note, price, added", {2, 3, 4}),
        ("title, note, location, note, edited price", {2, 3, 4}),
        ("price, title, note", {0}),
    ],
)
def test_the_joined_fields_are_followed_through_a_change(changed, places):
    assert joined_places(view(changed), view("title, note, location, note, price")) == places

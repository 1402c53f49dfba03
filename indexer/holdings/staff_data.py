"""What an export holds for staff alone."""

import re
from collections.abc import Collection

from ..marc.fields import DELIMITER, linked_tag
from ..marc.omissions import FieldSet, Omissions
from ..marc.specs import Part, parse_spec
from ..marc.view import RecordView
from .statements import links_of

PRIVATE_IN_ANY_RECORD = FieldSet(
    parse_spec(
        [
            # MARC 21: the first indicator says "private"
            "361|0*|:541|0*|:542|0*|:561|0*|:583|0*|",
            # MARC 21: nonpublic notes
            "046x:361x:363x:526x:583x:754x:852x:856x:857x:885x",
            "863x:864x:865x:866x:867x:868x:876x:877x:878x",
            # A donor's address and a price, unless marked "not private"; and an item's cost
            "541bh{ind1!=1}:876c:877c:878c",
            # The local fields to which OCLC gives the same marks
            "590|0*|:956x",
            # Symphony's notes for staff, which may go on in the next $o
            *(tag + r"o{$o~^\.(STAFF|CIRCNOTE)\.}" for tag in ("949", "999")),
        ]
    )
)

# Symphony starts a note with its audience.
_STAFF_NOTE = re.compile(r"\x1f(.)\s*\.(?:STAFF|CIRCNOTE)\.[^\x1f]*", re.IGNORECASE)
_MAY_START_A_NOTE = re.compile(r"\.[SC][TI]", re.IGNORECASE)  # faster to look for, and rare
_WORDS = re.compile("\x1f[^0-9]")
_NOT_OF_A_STATEMENT = re.compile("\x1f[^0-9a-wz][^\x1f]*")
# The notes and links of a holdings record that are meant for patrons. Others have prices and such.
_PUBLIC_IN_HOLDINGS = frozenset(("506", "538", "562", "563", "842", "843", "844", "845", "856"))
_DESCRIBES_THE_TITLE = re.compile("[0-7][0-8][0-9]|8[0-3][0-9]|85[67]")


def without_staff_notes(field: str) -> str:
    return _STAFF_NOTE.sub("", field)


def drop_staff_notes(omissions: Omissions) -> None:
    """Leave out each subfield that starts as a note for staff does, from its 880 too."""
    view = omissions.view
    if not _MAY_START_A_NOTE.search("".join(view.fields)):
        return
    for place, field in enumerate(view.fields):
        if not (codes := "".join(_STAFF_NOTE.findall(field))):
            continue
        if not _WORDS.search(without_staff_notes(field)):
            omissions.drop_field(place)
            continue
        rest = without_staff_notes(omissions.text(place) or "")
        omissions.changes[place] = rest if DELIMITER in rest else None
        for each in omissions.other_scripts(place):
            omissions.drop_subfields(each, Part((), codes))


def public_statement(field: str) -> str:
    return _NOT_OF_A_STATEMENT.sub("", field)


def describes_the_title(tag: str) -> bool:
    """Say whether a tag is one of MARC's own for a bib, and so not only the system's."""
    return bool(_DESCRIBES_THE_TITLE.fullmatch(tag))


def history_of_copies(view: RecordView, holding_ids: Collection[str]) -> list[int]:
    """Return where the notes stand that say how an embedded holding was got, owned or treated.

    They often give a price or a name, so they are private unless marked "not private".
    """
    return [
        place
        for place in (view.places(("541", "561", "583")) if holding_ids else ())
        if view.fields[place][0] != "1"
        and any(each in holding_ids for each in links_of(view.fields[place]))
    ]


def unnamed_places(
    view: RecordView, covered: Collection[str], joined: Collection[int]
) -> list[int]:
    """Return where the system's own fields stand that no layout covers.

    They are those with letters in their tags, the 880s of covered fields, and most of those
    that came with a holdings record, whose places are `joined`.
    """
    tags, fields, places = view.tags, view.fields, []
    if not "".join(tags).isdigit():
        places += [n for n, tag in enumerate(tags) if not tag.isdigit()]
    linked = {n: linked_tag(fields[n]) for n in view.places(("880",))}
    places += [n for n, tag in linked.items() if tag in covered and not describes_the_title(tag)]
    places += [n for n in joined if linked.get(n, tags[n]) not in _PUBLIC_IN_HOLDINGS]
    return places

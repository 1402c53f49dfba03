"""The macro that gives a catalogue its subject fields."""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache

from bibdex import Step, macro
from bibdex.kit import MapSource, Match, Spec, check_choice, field_finder, from_finds

from .reading import Subject, SubjectReader

SUBJECTS = "043:600:610:611:630:647:648:650:651:653:654:655:656:662:690:691"

_OTHER_SCRIPT = re.compile("[\u0370-\u1dff\u2e80-\ud7ff]")


@macro
def marc_subjects(
    part: str = "headings",
    *,
    spec: Spec | None = None,
    replacements: MapSource = "subject_replacements",
) -> Step:
    """Add whole `headings`, or their `topics`, `places`, `periods` or `genres`, trimmed alike.

    The map `replacements` puts a library's own terms in the place of whole headings and
    subdivisions. `searchable` is every heading, genre and uncontrolled term, both new and old.
    `spec` chooses the fields, which by default are the 6XX and, for places, the 043.

    >>> owls = "=650  #0$aOwls$zIllinois$zChicago$vMaps."
    >>> values(owls, marc_subjects("places"), marc_subjects("genres"))
    ['Chicago (Ill.)', 'Illinois', 'Maps']
    >>> values(owls, marc_subjects(replacements={"Owls": "Night birds"}))
    ['Night birds — Illinois — Chicago — Maps']
    """
    check_choice("part", part, Subject._fields)
    place = Subject._fields.index(part)
    subject_of = _shared(SubjectReader(replacements))
    in_one_script = part in ("places", "periods")

    def read(matches: Sequence[Match]) -> list[str]:
        found: list[str] = []
        for tag, field, _ in matches:
            found += subject_of(tag, field)[place]
        if len(found) < 2:
            return found
        if in_one_script and not "".join(found).isascii():
            found = _in_one_script(matches, subject_of, place) or found
        return [*dict.fromkeys(found)]

    return from_finds(field_finder(SUBJECTS if spec is None else spec), read)


def _in_one_script(
    matches: Sequence[Match], subject_of: Callable[[str, str], Subject], place: int
) -> list[str]:
    """Where headings give places or periods in two scripts, return those in Latin letters."""
    given = [(tag, each) for tag, field, _ in matches for each in subject_of(tag, field)[place]]
    latin = [(tag, each) for tag, each in given if not _OTHER_SCRIPT.search(each)]
    return [each for _, each in latin] if any(tag != "043" for tag, _ in latin) else []


@lru_cache(maxsize=8)
def _shared(reader: SubjectReader) -> Callable[[str, str], Subject]:
    """Rules whose maps are equal share one cache, so a field is read once for them all."""
    return lru_cache(maxsize=16384)(reader.read)

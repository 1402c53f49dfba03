"""The macro that gives a catalogue its subject fields."""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache

from bibdex import Step, macro
from bibdex.kit import MapSource, Match, Spec, check_choice, field_finder, from_finds

from .reading import Subject, SubjectReader

SUBJECTS = "043:600:610:611:630:647:648:650:651:653:654:655:656:662:690:691"

_Parts = tuple[tuple[str, ...], ...]  # a `Subject`, in a form that the garbage collector ignores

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
    subjects_of = _shared(SubjectReader(replacements))
    in_one_script = part in ("places", "periods", "genres")

    def read(matches: Sequence[Match]) -> list[str]:
        subjects = subjects_of(matches)
        found: list[str] = []
        for subject in subjects:
            found += subject[place]
        if len(found) < 2:
            return found
        if in_one_script and not "".join(found).isascii():
            given = [
                (m[0], each) for m, s in zip(matches, subjects, strict=True) for each in s[place]
            ]
            latin = [(tag, each) for tag, each in given if not _OTHER_SCRIPT.search(each)]
            if any(tag != "043" for tag, _ in latin):  # so the others only say it again
                found = [each for _, each in latin]
        return [*dict.fromkeys(found)]

    return from_finds(field_finder(SUBJECTS if spec is None else spec), read)


@lru_cache(maxsize=8)
def _shared(reader: SubjectReader) -> Callable[[Sequence[Match]], list[_Parts]]:
    """Rules whose maps are equal share this function, so a field is read once for them all."""
    last: tuple[Sequence[Match], list[_Parts]] = [], []

    @lru_cache(maxsize=16384)
    def subject_of(tagged: str) -> _Parts:
        return tuple(map(tuple, reader.read(tagged[:3], tagged[3:])))

    def subjects_of(matches: Sequence[Match]) -> list[_Parts]:
        nonlocal last
        known, subjects = last
        if matches != known:
            subjects = [subject_of(tag + field) for tag, field, _ in matches]
            last = matches, subjects
        return subjects

    return subjects_of

"""Leaving fields and subfields out of a record, with the fields that are linked to them."""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property

from .fields import ALTERNATE_SCRIPT, DELIMITER, JOINED_MARK, is_control, linked_tag
from .specs import Part
from .view import RecordView

# By its place in the record, a field's new text, or None to leave the field out.
Changes = dict[int, str | None]

_LINKAGE = re.compile("\x1f6[^\x1f0-9]*([0-9]{3})-0*([1-9][0-9]*)")
# The types of $8 that join the parts of one note: an action, a sequence, and a general link.
# The other types join fields that stand by themselves, such as a heading and its provenance.
_FIELD_LINK = re.compile(r"\x1f8\s*0*([0-9]+)[.0-9]*\\([aux])")
_TEXT = re.compile("\x1f[^68]")


class FieldSet:
    """The parts of some specs, by tag. An 880 counts as the tag that its $6 names."""

    def __init__(self, parts: Iterable[Part] = ()) -> None:
        self.by_tag: dict[str, list[Part]] = {}
        self.add(parts)

    def add(self, parts: Iterable[Part]) -> None:
        for part in parts:
            self.by_tag.setdefault(ALTERNATE_SCRIPT, [])
            for tag in part.tags:
                self.by_tag.setdefault(tag, []).append(part)

    def matches(self, view: RecordView) -> Iterator[tuple[int, Part]]:
        """Yield the place of each matching field, and the part that it matches."""
        by_tag = self.by_tag
        if by_tag.keys().isdisjoint(view.tags):
            return
        for place, tag in enumerate(view.tags):
            if tag in by_tag:
                field = view.fields[place]
                for part in by_tag.get(linked_tag(field) if tag == ALTERNATE_SCRIPT else tag, ()):
                    if part.accepts(field, view):
                        yield place, part


class Omissions:
    """Gathers what is to be left out of one record. Places are always those of the whole record."""

    def __init__(self, view: RecordView, changes: Mapping[int, str | None] | None = None) -> None:
        self.view = view
        self.changes: Changes = dict(changes or {})

    def text(self, place: int) -> str | None:
        """Return what is left of a field."""
        return self.changes.get(place, self.view.fields[place])

    def drop_matches(self, fields: FieldSet) -> None:
        """Leave out the subfields that each part names, or the whole field if it names none."""
        view = self.view
        for place, part in fields.matches(view):
            field = view.fields[place]
            if not (part.codes or part.excluded) or is_control(view.tags[place], field):
                self.drop_field(place)
            elif "\x1f6" in field or part.read_subfields(self.text(place) or ""):  # few do
                for each in place, *self.other_scripts(place):
                    self.drop_subfields(each, part)

    def drop_field(self, place: int) -> None:
        """Leave out a field, the same field in other scripts, and the rest of its note."""
        field = self.view.fields[place]
        self.changes[place] = None
        if "\x1f6" in field or "\x1f8" in field:
            links = [(self._records[place], *link) for link in _FIELD_LINK.findall(field)]
            same_note = [each for link in links for each in self._notes.pop(link, ())]
            for each in *self.other_scripts(place), *same_note:
                if self.text(each) is not None:
                    self.drop_field(each)

    def drop_subfields(self, place: int, part: Part) -> None:
        """Leave out what a part selects from this field alone. A field of only links goes too."""
        field = self.text(place)
        if field and part.read_subfields(field):
            indicators, *coded = field.split(DELIMITER)
            kept = [piece for piece in coded if not part.selects(piece[0])]
            rest = DELIMITER.join([indicators, *kept])
            self.changes[place] = rest if _TEXT.search(rest) else None

    def other_scripts(self, place: int) -> list[int]:
        """Return the fields that $6 links to this one. Only one of them may say it is private."""
        link = _script_link(self.view.tags[place], self.view.fields[place])
        if not link:
            return []
        records, others = self._records, [each for each in self._scripts[link] if each != place]
        own = [each for each in others if records[each] == records[place]]
        # A rule that sorts the fields puts a bib's 880s after the joined 852s.
        return own if own or records[place] is not None else others

    def result(self) -> RecordView:
        """Return the record as it is left, which is the same view if nothing has changed."""
        view, changes = self.view, self.changes
        if not changes:
            return view
        tags, fields = [*view.tags], [*view.fields]
        for place in sorted(changes, reverse=True):
            if (field := changes[place]) is None:
                del tags[place], fields[place]
            else:
                fields[place] = field
        return RecordView(view.leader, tags, fields)

    @cached_property
    def _records(self) -> list[str | None]:
        """For each place, None or its holdings record's mark. Each record numbers its own links."""
        marks: list[str | None] = []
        mark = None
        for field in self.view.fields:
            mark = field.partition(JOINED_MARK)[2] if JOINED_MARK in field else mark
            marks.append(mark)
        return marks

    @cached_property
    def _scripts(self) -> dict[tuple[str, str], list[int]]:
        places: dict[tuple[str, str], list[int]] = {}
        for place, field in enumerate(self.view.fields):
            if link := _script_link(self.view.tags[place], field):
                places.setdefault(link, []).append(place)
        return places

    @cached_property
    def _notes(self) -> dict[tuple[str | None, ...], list[int]]:
        places: dict[tuple[str | None, ...], list[int]] = {}
        for place, field in enumerate(self.view.fields):
            for link in _FIELD_LINK.findall(field):
                places.setdefault((self._records[place], *link), []).append(place)
        return places


def _script_link(tag: str, field: str) -> tuple[str, str] | None:
    linkage = _LINKAGE.search(field)
    return linkage and (tag if linkage[1] == ALTERNATE_SCRIPT else linkage[1], linkage[2])

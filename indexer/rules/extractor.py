"""A compiled spec, for users' own steps."""

import pymarc

from ..marc.record import LazyRecord, view_of
from ..marc.selectors import AlternateScript, Spec, ValueSelector
from .rulebook import spec_table


class MarcExtractor:
    """A spec compiled once. Make it outside the step that uses it. It never drops duplicates.

    >>> from bibdex.testing import record
    >>> MarcExtractor("650a").extract(record("=650  \\\\0$aCats$vHumor."))
    ['Cats']
    """

    def __init__(
        self, spec: Spec, *, separator: str | None = " ", alternate_script: AlternateScript = True
    ) -> None:
        self._selector = ValueSelector(spec, separator, alternate_script, spec_table())

    def extract(self, record: pymarc.Record) -> list[str]:
        """Return the spec's values, in record order."""
        return list(self._selector(record))

    def matches(self, record: pymarc.Record) -> list[tuple[pymarc.Field, list[str]]]:
        """Return each field that the spec matches, with the values that it takes from it."""
        view = view_of(record)
        field_at = record.field_at if type(record) is LazyRecord else record.fields.__getitem__
        found = []
        if isinstance(record, LazyRecord) and record.selectors_asked is not None:
            record.selectors_asked.append(self._selector)
        for place, part in self._selector.matches(view):
            read, join = self._selector.reader(view.tags[place], part)
            values = read(view.fields[place])
            found.append((field_at(place), [join(values)] if join and values else values))
        return found

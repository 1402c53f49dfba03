"""The id that a delete reaches, when all that is known of a record is its 001."""

import sys
from collections.abc import Iterable
from contextlib import redirect_stdout

from ..errors import BibdexError, RecordError
from ..formats.chunks import Withdrawn
from ..marc.record import LazyRecord
from ..rules.context import Context, document_id
from ..rules.mapping import Mapper
from ..rules.rulebook import Rulebook


def id_reached(mapper: Mapper, context: Context) -> str | None:
    """Run the rules for the id, as a run does for a delete. Raises `RecordError` if one raises."""
    context.delete("withdrawn")
    mapper.map(context)
    return document_id(context)


def document_ids(
    rulebook: Rulebook, control_numbers: Iterable[str], mapper: Mapper | None = None
) -> list[str]:
    """Return the id for each 001. One that gives none is an error, as it cannot be deleted."""
    mapper, ids = mapper or Mapper(rulebook), []
    with rulebook.active(), redirect_stdout(sys.stderr), mapper.time_limit.watching():
        for position, number in enumerate(control_numbers, 1):
            record = LazyRecord(Withdrawn.of(number).view)
            try:
                key = id_reached(mapper, Context(record, rulebook.settings, position, position))
            except RecordError as error:
                raise BibdexError(f"cannot make an id of the 001 {number!r}: {error}") from None
            if key is None:
                raise BibdexError(f"the rules make no id of a record with only the 001 {number!r}")
            ids.append(key)
    return ids

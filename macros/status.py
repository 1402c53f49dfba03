"""Ready steps for `each_record`, which act on what the leader says of a record."""

from pymarc import Record

from bibdex import Context
from bibdex.kit import view_of

_NOT_BIBLIOGRAPHIC = dict.fromkeys("uvxy", "holdings record") | {"z": "authority record"}


def skip_non_bibliographic(record: Record, context: Context) -> None:
    """Skip holdings and authority records, whose ids could overwrite a bibliographic record's.

    Write `each_record(skip_non_bibliographic)` before any rule that deletes.
    """
    if reason := _NOT_BIBLIOGRAPHIC.get(view_of(record).leader[6]):
        context.skip(reason)


def delete_marked_records(record: Record, context: Context) -> None:
    """Delete the document of a record whose leader/05 is d.

    Write `each_record(delete_marked_records)`.
    """
    if view_of(record).leader[5] == "d":
        context.delete("leader/05 is d")

"""Finding the document that a feed withdraws, where its header does not give the id."""

import sqlite3

from ..errors import BibdexError
from ..outcomes.mapped import Failure, MappedChunk
from ..writers.base import Writer


class FeedKeys:
    """This run's documents are known here, as the index does not show them until a commit."""

    def __init__(self, field: str, writer: Writer) -> None:
        self._field, self._writer = field, writer
        self._ids = sqlite3.connect("")
        self._ids.execute("CREATE TABLE ids (key TEXT PRIMARY KEY, id TEXT) WITHOUT ROWID")

    def direct_deletes(self, mapped: MappedChunk) -> None:
        entries, mapped.entries = mapped.entries, []
        try:
            for index, document_id, document in entries:
                if key := mapped.feed_keys.get(index):
                    if document is not None:
                        self._ids.execute("REPLACE INTO ids VALUES (?, ?)", (key, document_id))
                    elif not (document_id := self._id_of(key)):
                        reason = (
                            f"only Solr can be asked which document has the {self._field} {key!r}"
                        )
                        mapped.failures = sorted(
                            [*mapped.failures, Failure(index, "write", reason)]
                        )
                        continue
                mapped.entries.append((index, document_id, document))
        except sqlite3.Error as error:
            raise BibdexError(f"cannot keep the {self._field} of each document: {error}") from None

    def _id_of(self, key: str) -> str | None:
        known = self._ids.execute("SELECT id FROM ids WHERE key = ?", [key]).fetchone()
        return known[0] if known else self._writer.id_with(self._field, key)

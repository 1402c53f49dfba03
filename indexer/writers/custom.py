"""A user's own writer: an object with `put(document)`, and perhaps `delete(id)` and `close()`."""

import pickle
from typing import Any

from ..errors import BibdexError, ConfigError, RecordError
from ..outcomes.mapped import Failure, MappedChunk
from ..outcomes.summary import Summary
from ..rules.context import Context
from ..rules.loading import describe
from .base import Writer


def _pickled(context: Context) -> bytes:
    # One by one, so that a value that cannot leave its worker fails only its own record.
    try:
        return pickle.dumps(context.output)
    except Exception as error:
        raise RecordError(f"the document cannot be passed on: {describe(error)}") from None


class CustomWriter(Writer):
    serialise = staticmethod(_pickled)

    def __init__(self, target: Any) -> None:
        if not callable(getattr(target, "put", None)):
            raise ConfigError(f"the writer {type(target).__name__} has no method put(document)")
        self._target = target

    def write_now(self, mapped: MappedChunk) -> list[Failure]:
        refused = []
        for index, document_id, document in mapped.entries:
            try:
                if document is not None:
                    self._target.put(pickle.loads(document))
                elif not hasattr(self._target, "delete"):
                    continue
                elif document_id is None:
                    reason = "a rule deletes the record, but none gives its id"
                    refused.append(Failure(index, "write", reason))
                else:
                    self._target.delete(document_id)
            except Exception as error:
                refused.append(Failure(index, "write", describe(error), document_id))
        return refused

    def id_with(self, field: str, value: str) -> str | None:
        return None if hasattr(self._target, "delete") else value

    def finish(self, summary: Summary, stop: BaseException | None) -> None:
        try:
            getattr(self._target, "close", lambda: None)()
        except Exception as error:
            raise BibdexError(f"the writer failed to close: {describe(error)}") from error

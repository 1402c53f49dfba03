"""What a load needs of its run's memory, which outlasts a stop."""

from collections.abc import Iterable
from typing import Any, Protocol


class Memory(Protocol):
    notes: dict[str, Any]  # the load's own, kept from `begin` on
    last_written: str | None
    failed_without_id: int

    def begin(self) -> None: ...

    def discard(self) -> None:
        """Forget the run, which can then not be resumed."""

    def count_written(self) -> int: ...

    def has_written(self, key: str) -> bool: ...

    def has_failed(self, key: str) -> bool: ...

    def note_earlier(self, ids: Iterable[str]) -> None:
        """Keep the ids that the index had at the start, unless they are kept already."""

    def was_earlier(self, key: str) -> bool: ...

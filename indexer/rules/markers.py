"""The markers that `bibdex migrate` leaves where it could not convert something."""

from collections.abc import Callable, Sequence
from typing import Any

from ..errors import ConfigError


class NotMigratedError(Exception):
    """A rule has reached something that is still to be written, and so gives no values."""


class StandIn:
    """Serves as any function or macro's argument, so that the config's other rules can run."""

    __name__ = "not_migrated"
    __iter__ = None  # or indexing would make it an endless list

    def __init__(self, is_loaded: Callable[[], bool]) -> None:
        self._is_loaded = is_loaded

    def __call__(self, *arguments: Any, **options: Any) -> "StandIn":
        if self._is_loaded():
            raise NotMigratedError("this is not migrated yet")
        return self

    __getitem__ = __call__


def refuse_unfinished(markers: Sequence[str]) -> None:
    """An index loaded by part of the rules would look whole."""
    if markers:
        raise ConfigError(
            f"Solr is not loaded while a not_migrated marker is left. To see the documents, give "
            f"-w json. `bibdex check` lists the markers; the first of {len(markers)} is at "
            f"{markers[0]}"
        )

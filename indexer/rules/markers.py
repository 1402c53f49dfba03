"""The markers that `bibdex migrate` leaves where it could not convert something."""

from typing import Any

from ..errors import ConfigError
from .rulebook import Rulebook


class NotMigratedError(Exception):
    """A rule has reached a function that is still to be written, and so gives no values."""


class StandIn:
    """Serves as any macro, step or function, so that the config loads and its other rules run."""

    __name__ = "not_migrated"

    def __init__(self, rulebook: Rulebook) -> None:
        self._rulebook = rulebook

    def __call__(self, *arguments: Any, **options: Any) -> "StandIn":
        if self._rulebook.is_loaded:
            raise NotMigratedError("this is not migrated yet")
        return self


def refuse_unfinished(rulebook: Rulebook) -> None:
    """An index loaded by part of the rules would look whole."""
    if markers := rulebook.markers:
        raise ConfigError(
            f"Solr is not loaded while a not_migrated marker is left, and there are "
            f"{len(markers)}, which `bibdex check` lists. To see the documents, give -w json. "
            f"The first is at {markers[0]}"
        )

"""Checking a macro's options, so that a mistake is found when the config loads."""

from collections.abc import Iterable
from typing import Any

from ..errors import ConfigError, did_you_mean


def check_choice(option: str, given: object, choices: Iterable[object]) -> None:
    """Raise `ConfigError`, offering the nearest choice, unless one of them is given."""
    known = list(choices)
    if given not in known:
        hint = did_you_mean(str(given), map(str, known))
        raise ConfigError(f"{option} is one of {', '.join(map(repr, known))}, not {given!r}.{hint}")


def check_type(option: str, given: object, wanted: Any, description: str) -> None:
    """Raise `ConfigError`, saying that the option is `description`, unless it has the type."""
    if not isinstance(given, wanted):
        raise ConfigError(f"{option} is {description}, not {given!r}")

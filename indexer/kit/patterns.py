"""Regular expressions as a macro's options."""

import re

from ..errors import ConfigError
from ..marc.patterns import compile_pattern


def as_pattern(pattern: str | re.Pattern[str]) -> re.Pattern[str]:
    """Return a compiled pattern, given its text, or one of `re` or of `regex`."""
    try:
        return compile_pattern(pattern)
    except re.error as error:
        raise ConfigError(f"bad pattern {pattern!r}: {error}") from None

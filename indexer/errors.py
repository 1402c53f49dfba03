"""The errors whose message is written for the user, and so needs no traceback."""

from collections.abc import Iterable


class BibdexError(Exception):
    """Something that stops a command: an unreadable input, a Solr outage, a full disk."""


class ConfigError(BibdexError):
    """A mistake in a config, a translation map or a setting."""


class RecordError(BibdexError):
    """One record cannot be read, mapped or written. A run reports it and goes on."""


def describe_os_error(error: OSError) -> str:
    return f"{error.filename or 'cannot go on'}: {error.strerror or error}"


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """Return a sentence that offers the known name nearest to a misspelt one, if any is near."""
    from difflib import get_close_matches

    nearest = get_close_matches(name, list(known), n=1, cutoff=0.5)
    return f" Did you mean {nearest[0]!r}?" if nearest else ""

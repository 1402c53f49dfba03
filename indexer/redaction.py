"""Keeping passwords that were typed inside a URL out of logs, errors and stored files."""

import re

# Up to the last @, since people type passwords with /, # and @ in them unescaped.
_CREDENTIALS = re.compile(r"(?:(?<=://)|(?<![^\s'=]))[^\s/@:]*:(?!//)\S*@|(?<=://)[^\s/@]+@")


def redact(text: str) -> str:
    """Return the text with the user and password of any URL in it masked."""
    return _CREDENTIALS.sub("***@", text)

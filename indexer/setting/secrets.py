"""Keeping passwords, also those typed inside a URL, out of logs, errors and stored files."""

import re

# Up to the last @, since people type passwords with /, # and @ in them unescaped.
_CREDENTIALS = re.compile(r"(?:(?<=://)|(?<![^\s'=]))[^\s/@:]*:(?!//)\S*@|(?<=://)[^\s/@]+@")
_KEY_IN_QUERY = re.compile(r"([?&][\w.-]*(?:key|token|secret|pass|auth)[\w.-]*=)[^&\s']+", re.I)


def is_secret(key: str) -> bool:
    return key.endswith(("password", "token", "secret"))


def redact(text: str) -> str:
    """Return the text with the user, password and keys of any URL in it masked."""
    return _KEY_IN_QUERY.sub(r"\1***", _CREDENTIALS.sub("***@", text))

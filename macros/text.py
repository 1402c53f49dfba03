"""Editing the text of each value."""

import re
import unicodedata
from functools import lru_cache

from bibdex import Step, macro
from bibdex.kit import check_type, edit_each

# Letters that Unicode does not decompose, and the marks of romanisation that are not filed on.
_PLAIN_LETTERS = dict(zip("łŁøØđĐðÐıħĦ", "lLoOdDdDihH", strict=True))
_PLAIN_LETTERS |= {"æ": "ae", "Æ": "AE", "œ": "oe", "Œ": "OE", "þ": "th", "Þ": "Th", "ß": "ss"}
_PLAIN_LETTERS |= dict.fromkeys("ʻʼʹʺʿʾ", "")
# Only these blocks hold accents. The marks of Indic scripts and kana are parts of letters.
_ACCENT = re.compile("[\u0300-\u036f\ufe20-\ufe2f\u0591-\u05bd\u05c1\u05c2\u064b-\u0652]")
_NOT_ASCII = re.compile("[^\0-\x7f]+")


@macro
def strip() -> Step:
    """Remove white space, no-break spaces included, from both ends.

    >>> values(TITLE, literal(" cat "), strip)
    ['cat']
    """
    return edit_each(str.strip)


@macro
def append(suffix: str) -> Step:
    """Add text to the end of each value.

    >>> values(TITLE, extract_marc("245a"), append("!"))
    ['Cats!']
    """
    check_type("the suffix", suffix, str, "text")
    return edit_each(lambda text: text + suffix)


@macro
def prepend(prefix: str) -> Step:
    """Add text to the start of each value.

    >>> values("=001  27", extract_marc("001"), prepend("bib-"))
    ['bib-27']
    """
    check_type("the prefix", prefix, str, "text")
    return edit_each(lambda text: prefix + text)


@macro
def fold_case() -> Step:
    """Make text lower case, so that it matches whatever its case was.

    >>> values(TITLE, literal("STRAßE"), fold_case)
    ['strasse']
    """
    return edit_each(str.casefold)


@macro
def fold_accents() -> Step:
    """Remove accents and the marks of romanisation.

    >>> values(TITLE, literal("Łódź, ʻAbd Allāh"), fold_accents)
    ['Lodz, Abd Allah']
    """
    return edit_each(_without_accents)


@macro
def sort_key() -> Step:
    """Fold case and accents and drop punctuation, for a field that Solr sorts on.

    >>> values(TITLE, literal("«L'Été»: a novel"), sort_key)
    ['lete a novel']
    """

    def key(text: str) -> str:
        text = _without_accents(text).casefold()
        if text.isascii():  # bytes are translated several times faster
            return " ".join(text.encode().translate(_ASCII_FILING, _ASCII_SILENT).decode().split())
        return " ".join("".join(map(_as_filed, text)).split())

    return edit_each(key)


def _without_accents(text: str) -> str:
    if text.isascii():
        return text
    bare = _ACCENT.sub("", unicodedata.normalize("NFKD", text))
    if bare.isascii():
        return bare
    plain = _NOT_ASCII.sub(lambda run: "".join(_PLAIN_LETTERS.get(c, c) for c in run[0]), bare)
    return unicodedata.normalize("NFC", plain)


@lru_cache(maxsize=8192)
def _as_filed(character: str) -> str:
    """Punctuation parts words, but an apostrophe or bracket does not."""
    category = unicodedata.category(character)
    is_silent = character in "'’[]" or (category[0] == "C" and not character.isspace())
    return "" if is_silent else " " if category[0] in "PS" else character


_ASCII_FILING = "".join(_as_filed(chr(point)) or " " for point in range(128)).encode().ljust(256)
_ASCII_SILENT = bytes(point for point in range(128) if not _as_filed(chr(point)))

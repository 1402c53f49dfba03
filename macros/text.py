"""Editing the text of each value."""

import re
import unicodedata
from functools import lru_cache

from bibdex import ConfigError, Step, macro
from bibdex.kit import check_type, edit_each, expand_each

TextOrPattern = str | re.Pattern[str]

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
def split(separator: TextOrPattern) -> Step:
    """Split each value at a text or compiled pattern. One blank means any white space.

    Empty pieces at the end are dropped, and a pattern's groups become values.

    >>> values(TITLE, literal("a,,c,,"), split(","))
    ['a', '', 'c']
    """
    pattern = _as_pattern(separator)

    def pieces(text: str) -> list[str]:
        if separator == " ":
            return text.split()
        found, start = [], 0
        for match in pattern.finditer(text):
            if match.end() > start:  # an empty match cuts between characters, not before one
                found += [
                    text[start : match.start()],
                    *(g for g in match.groups() if g is not None),
                ]
                start = match.end()
        found.append(text[start:])
        while found and not found[-1]:
            found.pop()
        return found

    return expand_each(pieces)


@macro
def gsub(pattern: TextOrPattern, replacement: str) -> Step:
    r"""Replace every match of a literal text or a compiled pattern.

    The replacement may use `\0`, `\1` and `\g<name>` (or Ruby's `\k<name>`).

    >>> values(TITLE, literal("ocm123"), gsub(re.compile(r"\D+(\d+)"), r"(OCoLC)\1"))
    ['(OCoLC)123']
    """
    check_type("the replacement", replacement, str, "text")
    compiled = _as_pattern(pattern)
    template = re.sub(r"(?s)\\([gk]<\w+>|.?)", _as_python_escape, replacement)
    try:
        compiled.sub(template, "")
    except (re.error, IndexError) as error:
        raise ConfigError(f"bad replacement {replacement!r}: {error}") from None
    return edit_each(lambda text: compiled.sub(template, text))


def _as_python_escape(escape: re.Match[str]) -> str:
    if re.fullmatch(r"[0-9]|[gk]<\w+>", escape[1]):
        return rf"\g<{escape[1][2:-1] or escape[1]}>"
    return escape[0] if escape[1] == "\\" else "\\" + escape[0]


def _as_pattern(given: TextOrPattern) -> re.Pattern[str]:
    check_type("the pattern", given, str | re.Pattern, "text, or the result of re.compile")
    return given if isinstance(given, re.Pattern) else re.compile(re.escape(given))


@macro
def capture(pattern: TextOrPattern, *, every: bool = False) -> Step:
    r"""Keep the part of each value that a regular expression finds: its first group, if it has one.

    A value with no match is dropped. With `every`, each match gives a value.

    >>> values("=300  ##$axii, 444 p.", extract_marc("300a"), capture(r"(\d+) p"))
    ['444']
    """
    try:
        compiled = re.compile(pattern)
    except (re.error, TypeError) as error:
        raise ConfigError(f"bad pattern {pattern!r}: {error}") from None
    group = min(compiled.groups, 1)

    def parts(text: str) -> list[str]:
        found = [match[group] for match in compiled.finditer(text) if match[group] is not None]
        return found if every else found[:1]

    return expand_each(parts)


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

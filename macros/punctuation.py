"""Removing the punctuation that cataloguing rules put at the ends of values."""

import re
import unicodedata
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from bibdex import Step, TranslationMap, macro
from bibdex.kit import edit_all, edit_each

_ASCII_SPACE = " \t\n\v\f\r\0"
_DIRECTION_MARKS = " \u200e\u200f\u202a\u202b\u202c"  # which hide the punctuation in an 880
_CLOSING = " ,/;:="
_ANY_CLOSING = _CLOSING + "،؛"
_BRACKETED = re.compile(r"\[?([^\[\]]+)\]?")
_BEFORE_WORD = re.compile(r"[\s(\[,/-]")


def trim_punctuation_from(text: Any) -> Any:
    """Return one value as `trim_punctuation` leaves it.

    >>> trim_punctuation_from("[Cats] :")
    'Cats'
    """
    if type(text) is not str or not text:
        return text
    # This runs a dozen times for each record, so it compares characters and calls few methods.
    last, newline = text[-1], ""
    if last in " \n,/;:":
        if last == "\n":  # a final newline hides no punctuation
            text, newline = text[:-1], last
        text = text.rstrip(" ")
        if text[-1:] in ",/;:":
            text = text[:-1].rstrip(" ")
        last = text[-1:]
    if last == "." and len(text) > 3 and ((stem := text[-4:-1]).isalpha() or _is_word(stem)):
        text = text[:-1]
    if last > " " and last != "]" and " " < text[0] != "[":
        return text
    inner = _BRACKETED.fullmatch(text + newline)
    return (inner[1] if inner else text).strip(_ASCII_SPACE)


@lru_cache(maxsize=1024)
def _is_word(text: str) -> bool:
    return all(re.match("[LM]|N[dl]|Pc", unicodedata.category(each)) for each in text)


@macro
def trim_punctuation() -> Step:
    """Remove a final `,` `/` `;` or `:`, a full stop after three letters, and outer brackets.

    This is traject's rule exactly. For facets, `trim_heading` does better.

    >>> values(TITLE, literal("Cats. /"), literal("Smith, J."), trim_punctuation)
    ['Cats', 'Smith, J.']
    """
    return edit_all(lambda values: [trim_punctuation_from(value) for value in values])


def full_stop_dropper() -> Callable[[str], str]:
    """Return a function that drops a final full stop, unless it closes an abbreviation."""
    abbreviations = frozenset(
        word for word, keep in TranslationMap("abbreviations").items() if keep
    )
    keeps_stop = lru_cache(maxsize=4096)(lambda end: _is_abbreviation(end, abbreviations))

    def without_full_stop(text: str) -> str:
        stem = text.rstrip(" ")
        if stem[-1:] != ".":
            return text
        return stem if keeps_stop(stem[-24:].rpartition(" ")[2]) else stem[:-1]

    return without_full_stop


def _is_abbreviation(end: str, known: frozenset[str]) -> bool:
    word = end if end[:-1].isalpha() else _BEFORE_WORD.split(end)[-1]
    if word in known or word.endswith("..."):
        return True
    if not word.isascii():
        word = "".join(each for each in word if not unicodedata.combining(each))
    pieces = word[:-1].split(".")
    if len(pieces) == 1:
        return len(word) == 2 and word[0].isupper()  # an initial
    return all(piece.isalpha() and len(piece) <= 2 for piece in pieces[-2:])  # U.S., Ph.D.


@macro
def trim_heading() -> Step:
    """Trim a heading so that facets do not split. A stop stays after an initial or abbreviation.

    The abbreviations are in the map `abbreviations`.

    >>> headings = ["Acme Inc.", "McGwire, Mark D.,", "4 Learning (Firm).", "Cats."]
    >>> values(TITLE, literal(headings), flatten, trim_heading)
    ['Acme Inc.', 'McGwire, Mark D.', '4 Learning (Firm)', 'Cats']
    """
    without_full_stop = full_stop_dropper()

    def trim(text: str) -> str:
        text = text.strip()
        if not text.isascii():
            text = text.strip(_DIRECTION_MARKS).rstrip(_ANY_CLOSING + _DIRECTION_MARKS)
        text = text.rstrip(_CLOSING)
        if text[-1:] == ".":
            text = without_full_stop(text).rstrip(_CLOSING)
        if text[-1:] == "]" or text[:1] == "[":
            inner = _BRACKETED.fullmatch(text)
            return trim(inner[1]) if inner else text
        return text

    return edit_each(trim)

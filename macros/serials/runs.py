"""Finding the hyphen that parts a run's first issue from its last."""

import re
import unicodedata
from functools import lru_cache

from .years import YEAR, full_year

_ENCLOSED = re.compile(r"\([^()]*\)|(?!^\[[^\]]*\]\.?$)\[[^\[\]]*\]")
_HYPHEN = re.compile("-")
_LETTER = r"[^\W\d_]"
# These two open with the hyphen, and look behind from there, as a literal start is found fastest.
# Counters that follow a number in romanised Japanese, Korean and Slavic: 1-gō, 12-wŏl, 5-ĭ.
_COUNTER = re.compile(
    r"-(?<=[0-9.]-)(?:go|nen|nendo|gatsu|nichi|kan|ki|kai|shu|satsu|ho|yon|nyon|wol|il|kwon|chip"
    r"|i|ii|yi|a|ia|e|oe|ha|ti|ta|to|ci)\b(?!\.? ?[0-9]+\b[^-])"
)
# Articles (al-ʻadad) and compounds (sixty-third, shumārah-ʼi).
_INSIDE_A_WORD = re.compile(
    rf"-(?:(?<={_LETTER}-)(?=[ʻʼ'‘’]?[^\W\d_A-Z])(?!(?:v|vol|no|nr|n|t)\.)"
    r"|(?<=\b[AaEe]l-)|(?<=\b[Hh]a-))"
)
_AFTER_CHRONOLOGY = re.compile(r"[)\]?][.,]? ?-")
_AFTER_YEAR = re.compile(rf"{YEAR}(?:/[0-9]+)?\.? ?-(?! ?[0-9]+(?:-|[.,]?$))")
_SHORT_YEARS = re.compile(rf"{YEAR}-[0-9]{{2}}\b(?![.,]? [^\W\d_]+\.?,? {YEAR})")
_SHORT_YEAR = re.compile(r"([0-9]{2})\.?")
_SERIES = re.compile(r"(?i)(?:\S+ ){0,2}(?:ser\.|series|n\.f\.|n\.s\.)(?: [0-9]+)?, ")


@lru_cache(maxsize=16)  # one statement is looked at several times
def masked(text: str) -> str:
    """Return text of the same length, without accents, in which only dividing marks remain."""
    if not text.isascii():
        text = "".join(map(_base_letter, text))

    def hide(match: re.Match[str]) -> str:
        return "\1" + "_" * (len(match[0]) - 2) + ("\2" if match[0][-1] == ")" else "\3")

    while (hidden := _ENCLOSED.sub(hide, text)) != text:
        text = hidden
    text = text.replace("\1", "(").replace("\2", ")").replace("\3", "]")
    return _INSIDE_A_WORD.sub("_", _COUNTER.sub(lambda counter: "#" * len(counter[0]), text))


def _base_letter(character: str) -> str:
    return "x" if unicodedata.combining(character) else unicodedata.normalize("NFD", character)[0]


def cut_run(text: str) -> tuple[str, str] | None:
    """Return the first and last issue, of which one may be empty; None if that is unsure."""
    mask = masked(text).rstrip(". ")
    hyphens = [match.start() for match in _HYPHEN.finditer(mask)]
    strong = [match.end() - 1 for match in _AFTER_CHRONOLOGY.finditer(mask)]
    ends = [place for place in hyphens if place in (0, len(mask) - 1)]
    if ends:
        is_sure = len(ends) == 1 and all(place == ends[0] for place in strong)
        cut = ends[0] if is_sure else None
    else:
        cut = _dividing_hyphen(mask, hyphens, strong)
    if cut is None:
        return None
    return _completed(text[:cut].strip(), text[cut + 1 :].strip().removeprefix("."))


def _dividing_hyphen(mask: str, hyphens: list[int], strong: list[int]) -> int | None:
    if len(strong) == 1 or len(hyphens) == 1:
        return (strong or hyphens)[0]
    if strong:
        return None
    after_year = [match.end() - 1 for match in _AFTER_YEAR.finditer(mask)]
    not_in_years = set(hyphens) - {match.start() + 4 for match in _SHORT_YEARS.finditer(mask)}
    for candidates in (after_year, list(not_in_years)):
        if len(candidates) == 1:
            return candidates[0]
    middle = hyphens[len(hyphens) // 2] if len(hyphens) % 2 else 0
    return middle if middle and _shape(mask[:middle]) == _shape(mask[middle + 1 :]) else None


def _shape(text: str) -> str:
    return re.sub("[0-9]+", "9", re.sub(rf"{_LETTER}+\.?", "a", text.strip()))


def _completed(first: str, last: str) -> tuple[str, str]:
    """Give each side what the statement says only once: a series, a caption or a century."""
    if not (first and last):
        return first, last
    if (short := _SHORT_YEAR.fullmatch(last)) and (year := re.search(f"{YEAR}$", first)):
        return first, str(full_year(int(year[0]), short[1]))
    if not re.search("[0-9]", first) and (year := re.search(YEAR, last)):
        return f"{first} {year[0]}", last
    caption = last[0].isdigit() and re.fullmatch(r"(.*[^0-9/])[0-9]{1,3}", first)
    if caption and re.fullmatch(r"[0-9]{1,3}\.?", last):
        return first, caption[1] + last
    if caption and re.match(r"[0-9]{1,3}(?:,| \()", last) and not re.search("[0-9]", caption[1]):
        return first, caption[1] + last
    series = _SERIES.match(first)
    if series and "(" not in first and not re.search(r"(?i)\bser|\bn\.[fs]\.", last):
        return first, series[0] + last
    return first, last

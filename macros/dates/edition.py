"""When this edition or run began, for a catalogue's facet, sort and pages."""

import datetime
import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from bibdex import Step, macro
from bibdex.kit import Match, check_choice, check_type, field_finder, from_finds, subfield_values

from .coded import this_year
from .imprint import BEFORE_COMMON_ERA, FIRST_PRINTING, imprint_dates

_DASH = "\u2013"
_DATE = re.compile("(?!0000|00uu)[0-2][0-9](?:[0-9]{2}|[0-9]u|uu)")
_UNKNOWN_DIGITS = str.maketrans("-?xXU", "uuuuu")
_FIRST_ISSUE = re.compile(r"(?:^0.|Began)(?:(?![Cc]eased)[^-;])*?\b(1[5-9][0-9]{2}|20[0-9]{2})\b")
_BETWEEN = re.compile(r"(?i)\b(?:between|entre|zwischen|tra) ([0-9]{4}) \w+ ([0-9]{4})")
_NO_START = re.compile(r"[\s\[]*[-<]")


class _Edition(NamedTuple):
    year: int | None
    padded: str | None
    readable: str | None
    reason: str


@macro
def edition_date(part: str = "year", *, current_year: int | None = None) -> Step:
    """Add when this edition or run began: the `year`, the same `padded` as text, or `readable`.

    It is the 008's Date 1, unless that is vague or no Gregorian year and the imprint does better.
    A decade gives its first year, and a century none. No year is later than next year.

    >>> values("=008  190101d19281941", edition_date, edition_date("readable"))
    [1928, '1928–1941']
    >>> values("=008  190101s19uu\\n=260  ##$c1402 [1982]", edition_date)
    [1982]
    """
    check_choice("part", part, _Edition._fields[:3])
    check_type("current_year", current_year, int | None, "a year")
    latest = (current_year or this_year()) + 1
    place = _Edition._fields.index(part)

    def read(matches: Sequence[Match]) -> list[Any]:
        is_coded = matches and matches[0][0] == "008"
        exact = _if_exact(matches[0][1][6:15], latest) if is_coded else None
        value = (exact or _edition(matches, latest))[place]
        return [] if value is None else [value]

    fields = field_finder("008:260:264:362", alternate_script=False)
    return from_finds(fields, read, reasons=lambda matches: [_edition(matches, latest).reason])


def _edition(matches: Sequence[Match], latest: int) -> _Edition:
    coded = ""
    for tag, field, _ in matches:
        if tag == "008":
            coded = field[6:15]
            break
    return _if_exact(coded, latest) or _with_imprint(
        coded, latest, tuple([match[:2] for match in matches if match[0] != "008"])
    )


@lru_cache(maxsize=8192)
def _if_exact(coded: str, latest: int) -> _Edition | None:
    kind, start, end = _coded(coded, latest)
    if kind in "bq" or not start.isdigit() or int(start) < FIRST_PRINTING:
        return None
    return _worded(kind, start, end, latest, "Date 1 is an exact year")


def _coded(coded: str, latest: int) -> tuple[str, str, str]:
    coded = coded.ljust(9)
    dates = coded[1:].translate(_UNKNOWN_DIGITS)
    return coded[0].lower(), _usable(dates[:4], latest), dates[4:]


def _usable(date: str, latest: int) -> str:
    return date if _DATE.fullmatch(date) and int(date.replace("u", "0")) <= latest else ""


@lru_cache(maxsize=16)  # a config asks for several parts
def _with_imprint(coded: str, latest: int, fields: tuple[tuple[str, str], ...]) -> _Edition:
    kind, start, end = _coded(coded, latest)
    # The publisher first, and a copyright date last.
    imprints = sorted(
        (f[1] if t == "264" else "1", n) for n, (t, f) in enumerate(fields) if t < "3"
    )
    imprints.sort(key=lambda each: each[0] != "1")
    texts = [" ".join(subfield_values(fields[place][1], "c")) for _, place in imprints]
    ancient = next(filter(BEFORE_COMMON_ERA.search, texts), "")
    if kind == "b" or ancient:
        shown = re.sub(r"[\[\]]", "", ancient).strip(" ,;")
        return _Edition(None, None, shown or None, "a date B.C. gives no year")
    if kind in "cdu":
        texts = [text for text in texts if not _NO_START.match(text)]
        texts += [m[1] for tag, f in fields if tag == "362" and (m := _FIRST_ISSUE.search(f))]
    for text in texts:
        first, last = imprint_dates(text, latest)
        if first and (not start or first.count("u") < max(start.count("u"), 1)):
            if kind == "q" and first == start and not re.fullmatch(r"\W*c?[0-9]{4}[.\]]*", text):
                break  # the imprint only repeats the doubt
            if kind not in "cdeikmu":
                span = _BETWEEN.search(text)
                kind, end = ("q", span[2]) if span and span[1] == first else ("m", last)
            return _worded(kind, first, end, latest, f"the 008 has no sure year, so {text!r}")
    return _worded(kind, start, end, latest, "the imprint has no better date than the 008")


def _worded(kind: str, start: str, end: str, latest: int, reason: str) -> _Edition:
    year = int(start.replace("u", "0")) if start and not start.endswith("uu") else None
    padded = None if year is None else f"{year:04}"
    return _Edition(year, padded, _readable(kind, start, end, latest) or None, reason)


def _readable(kind: str, start: str, coded_end: str, latest: int) -> str:
    end = _usable(coded_end, latest)
    # An end that is before the start, or too vague to be told from it, says nothing.
    if end.replace("u", "9") < start.replace("u", "0") or (
        start != end and start and end.endswith("u") and start.startswith(end.rstrip("u"))
    ):
        end = ""
    first, last = _in_words(start), _in_words(end)
    if not start:
        return f"?{_DASH}{last}" if last and kind in "dikmq" else ""
    if kind == "e" and start.isdigit():
        return _day(start, coded_end) or first
    if kind == "c" or (kind in "ikm" and coded_end == "9999"):
        return first + _DASH
    if kind not in "dikmqu" or (start == end and (kind != "q" or "u" in start)):
        return first
    if kind == "q":
        return f"{first}{_DASH}{last}?" if last and last != first else f"{first}?"
    return f"{first}{_DASH}{last or '?'}" if last or kind in "du" else first


def _in_words(date: str) -> str:
    if date.endswith("uu"):
        century = int(date[:2]) + 1
        return f"{century}{ {2: 'nd', 3: 'rd', 21: 'st'}.get(century, 'th') } century"
    return date.replace("u", "0s").lstrip("0")


def _day(year: str, month_and_day: str) -> str | None:
    month, day = month_and_day[:2], month_and_day[2:]
    try:
        date = datetime.date(int(year), int(month), int(day) if day.isdigit() else 1)
    except ValueError:
        return None
    return date.isoformat()[: 10 if day.isdigit() else 7]

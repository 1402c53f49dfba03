"""Statements: as text, or from an 853's captions and an 863's numbers and dates."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ..marc.fields import subfield, subfield_values, subfields

# The tags of values, each with the tag of its captions and the statements that it adds to.
_PAIRS = {"863": ("853", "statements"), "864": ("854", "supplements"), "865": ("855", "indexes")}
PATTERN_TAGS = {*_PAIRS, *(captions for captions, _ in _PAIRS.values())}

# Second indicators of an 863.
_USE_TEXT = ("2", "3")
_NOT_PUBLISHED = "4"

_DATE_CAPTION = re.compile(r"(?i)\((?:year|month|season|day|date)\)")
_NUMBER = re.compile("[0-9]+")
_INITIAL = re.compile(r"(?<![^\W\d])[^\W\d]")
_BETWEEN_RANGES = re.compile(r"[,;](?![^(]*\))")
_OPEN_END = re.compile(r"-[\s).]*$")
_Level = tuple[str, str]  # a caption and a value


class StatementField(NamedTuple):
    """A field of captions (853), of numbers and dates (863), or of text (866)."""

    tag: str
    field: str
    links: list[str]  # such as 2.6, the sixth part under the captions 2
    kind: str | None  # for a statement that is text already

    @property
    def link(self) -> str:
        return self.links[0] if self.links else ""

    @property
    def captions_link(self) -> str:
        return self.link.partition(".")[0]


def links_of(field: str) -> list[str]:
    """Return each $8 and $0, which may be a holding's id or a link number."""
    return [each.strip() for each in subfield_values(field, "80")]


def plain_link(link: str) -> str:
    """Return a $8 without its type and leading zeros."""
    return re.sub(r"\\.*|\b0+(?=[0-9])", "", link)


def statements(
    fields: list[StatementField], periods: Mapping[str, str]
) -> Iterator[tuple[str, str]]:
    """Yield the kind and text of each of one holding's statements. Pairs go by their links."""
    captions = {(each.tag, each.captions_link): each.field for each in fields}
    textual: dict[str | None, list[StatementField]] = {}  # by kind
    for each in fields:
        if each.tag not in _PAIRS and _text_of(each).strip():
            textual.setdefault(each.kind, []).append(each)
    for each in _in_sequence(fields):
        if each.tag in _PAIRS:
            caption_tag, kind = _PAIRS[each.tag]
            named = captions.get((caption_tag, each.captions_link), "")
            text = _statement(named, each.field, periods)
            if not _is_listed(each, text, textual.get(kind, [])):
                continue
        elif each.kind:
            kind, text = each.kind, _text_of(each)
        else:
            continue
        note = _note_of(each)
        text = f"{text} ({note})" if text.strip() and note else text + note
        if text := " ".join(text.split()):
            yield kind, text


def _in_sequence(fields: list[StatementField]) -> list[StatementField]:
    """Sort the 863s, and the 866s that are linked to them. Other fields keep their places."""
    links = {link for each in fields if each.tag in _PAIRS for link in _links_to(each)} - {"", "0"}

    def is_sorted(each: StatementField) -> bool:
        return each.tag in _PAIRS or (bool(each.kind) and each.link in links)

    in_order = iter(sorted(filter(is_sorted, fields), key=_sequence))
    return [next(in_order) if is_sorted(each) else each for each in fields]


def _links_to(values: StatementField) -> tuple[str, str]:
    """Return the links by which an 866 may name an 863: alone, or with all under its captions."""
    return values.link, values.captions_link


def _text_of(statement: StatementField) -> str:
    return subfield(statement.field, "a") or ""


def _note_of(statement: StatementField) -> str:
    return " ".join(subfield_values(statement.field, "z")).strip()


def _is_listed(values: StatementField, text: str, textual: list[StatementField]) -> bool:
    """Say whether an 863 is listed: not if it was never published, or if an 866 replaces it."""
    form, note = values.field[1:2], _note_of(values)
    if form == _NOT_PUBLISHED:
        return False
    if note and not any(note in each.field for each in textual):  # such as "v.3 is missing"
        return True
    links = {link for each in textual for link in each.links} - {"0"}
    if not links.isdisjoint(_links_to(values)) or (form in _USE_TEXT and textual and not links):
        return False
    # An 866 with the link 0 often lists only older volumes, so it must be seen to say the same.
    return not any(_repeats(_text_of(each), text) for each in textual if each.link == "0")


def _repeats(summary: str, coded: str) -> bool:
    """Say whether a summary, or a range in it, gives the same volumes. It may add their years."""
    initials = {*_INITIAL.findall(summary.lower())}
    if initials and not initials.issuperset(_INITIAL.findall(coded.lower())):
        return False  # other captions, such as those of a new series with the old one's numbers
    numbers, is_open = {*_NUMBER.findall(coded)}, coded.endswith("-")
    for text in summary, *_BETWEEN_RANGES.split(summary):
        given = {*_NUMBER.findall(text)}
        without_years = {each for each in given if len(each) != 4}
        if numbers in (given, without_years) and is_open == bool(_OPEN_END.search(text)):
            return bool(numbers)
    return False


def _sequence(values: StatementField) -> list[int]:
    return [*map(int, re.findall("[0-9]{1,9}", values.link))]


def _statement(captions: str, values: str, periods: Mapping[str, str]) -> str:
    """Return the likes of `v.23:no.1 (1999:Jan.)`. `periods` names the months and seasons."""
    named, given = (dict(reversed(subfields(each))) for each in (captions, values))

    def levels(codes: str) -> list[_Level]:
        found = [(named.get(code, "").strip(), given.get(code, "").strip()) for code in codes]
        return [level for level in found if level[1]]

    numbers, dates, others = levels("abcdef"), levels("ijkl"), levels("gh")
    if numbers and not dates and _DATE_CAPTION.fullmatch(numbers[0][0]):
        numbers, dates = [], numbers  # with no numbering, the dates take its place

    def issue(end: int) -> str:
        number = "=".join(filter(None, (_numbers(_side(each, end)) for each in (numbers, others))))
        date = _dates(_side(dates, end), periods)
        return f"{number} ({date})" if number and date else number or date

    texts = [value for _, value in numbers + dates]
    text = issue(0)
    if any("-" in each for each in texts):
        text += "-" if any(each.endswith("-") for each in texts) else f"-{issue(-1)}"
    title = (given.get("o") or named.get("o") or "").strip()
    return " ".join(filter(None, [title, text]))


def _side(levels: list[_Level], end: int) -> list[_Level]:
    sides = [(caption, value.split("-")[end].strip()) for caption, value in levels]
    return [level for level in sides if level[1]]


def _numbers(levels: list[_Level]) -> str:
    def level(caption: str, value: str) -> str:
        if caption.startswith("+"):  # which asks for an ordinal
            return f"{_ordinal(value)} {caption[1:]}".strip()
        if not caption or caption.startswith("(") or caption == "*":
            return value
        return caption + value if caption.endswith(".") else f"{caption} {value}"

    return ":".join(level(*each) for each in levels)


def _ordinal(number: str) -> str:
    if not number.isdecimal():
        return number
    is_teen = number[-2:-1] == "1"
    return number + ("th" if is_teen else {"1": "st", "2": "nd", "3": "rd"}.get(number[-1], "th"))


def _dates(levels: list[_Level], periods: Mapping[str, str]) -> str:
    text = ""
    for depth, (caption, value) in enumerate(levels):
        unit = caption.strip("()").lower()
        if unit in ("month", "season") or (depth == 1 and unit in ("", "unit")):
            text += ":" + "/".join(periods.get(each.zfill(2)) or each for each in value.split("/"))
        elif unit == "day" or (depth == 2 and not unit):
            text += " " + re.sub(r"\b0(?=[0-9])", "", value)
        else:
            text += ":" + _numbers([(caption, value)])
    return text[1:]

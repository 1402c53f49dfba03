"""The order of a holding's items: by shelf key, then by volume or date, then by copy."""

import re
from collections.abc import Mapping

from .model import Item
from .shelf_keys import shelf_key

_RUN = re.compile(r"([0-9]{1,18})|([^\W\d_]+)")
_WORD = re.compile(r"[^\W\d_]{3,}")
_VOLUME = re.compile(r"\bv(?:ol(?:ume)?s?)?\.? *(?=[0-9])")
_VOLUME_IN_CALL_NUMBER = re.compile(r"\bv(?:ol(?:ume)?s?\.?|\.) *(?=[0-9])")
_YEAR = re.compile(r"(?<![0-9])(?:1[5-9]|20)[0-9]{2}(?![0-9])")
# A number before a month is a day, unless a caption such as `no.` stands before it.
_DAY = re.compile(r"(?:^|(?<=[(,:])) *([0-9]{1,2})\.? *$")
_DAY_MONTH_YEAR = re.compile(rf"(?<![0-9.])([0-9]{{1,2}})\. ?([0-9]{{1,2}})\. ?({_YEAR.pattern})")
_NUMBERS_AND_YEAR = re.compile(rf"(?<![0-9/])((?:[0-9]{{1,2}}/){{1,2}})({_YEAR.pattern})")


class ItemOrder:
    """Gives the sort keys of one record's items. `months` numbers the months and seasons."""

    def __init__(self, months: Mapping[str, str]) -> None:
        self._months = months
        self._shelf_keys: dict[str, tuple[str, str]] = {}

    def key(self, item: Item) -> tuple[object, ...]:
        number = item.shelf_number or ""
        if number not in self._shelf_keys:
            self._shelf_keys[number] = self._shelf_key(number.lower())
        volume = self._year_first((item.volume or "").lower())
        return self._shelf_keys[number], _by_number(volume), _by_number((item.copy or "").lower())

    def _shelf_key(self, number: str) -> tuple[str, str]:
        """Some systems put the volume or the date into the call number."""
        number = _VOLUME_IN_CALL_NUMBER.sub("v.", number)
        if _YEAR.search(number):
            number = self._year_first(number)
        for scheme in "lc", "dewey", "other":
            if key := shelf_key(number, scheme):
                return scheme, key
        return "", ""

    def _year_first(self, text: str) -> str:
        """Return the text with its first date as numbers: the year, the month and the day."""
        month = next((each for each in _WORD.finditer(text) if each[0] in self._months), None)
        if not month:
            text = _DAY_MONTH_YEAR.sub(r"\3 \2 \1", text)
            return _NUMBERS_AND_YEAR.sub(r"\2 \1", text) if "/" in text else text
        before, after = text[: month.start()], text[month.end() :]
        if day := _DAY.search(before):
            before, after = before[: day.start()], f"{day[1]} {after}"
        year = None if _YEAR.search(before[-8:]) else _YEAR.search(after)
        return f"{before} {year[0] if year else ''} {self._months[month[0]]} {after}"


def _by_number(text: str) -> list[tuple[str, int]]:
    """So that v.2 comes before v.10, however `volume` is spelt."""
    return [(word, int(number or 0)) for number, word in _RUN.findall(_VOLUME.sub("", text))]

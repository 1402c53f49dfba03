"""Keys that sort call numbers as shelves do, forwards and backwards."""

import re
from collections.abc import Callable
from typing import Any

from bibdex import Context, Step, macro
from bibdex.kit import check_choice, check_type, edit_each, expand_each

LC_PARTS = re.compile(
    r"\s*([A-HJ-NP-WZ][A-Z]{0,2})\s*([0-9]{1,4})(?![0-9])(?:\.([0-9]+))?(.*)", re.DOTALL
)
# Only D and K have subclasses of three letters. A slash or colon there marks a SuDoc number.
LC_SHAPED = re.compile(
    r"(?:[A-HJ-NP-WZ][A-Z]?|DAW|DJK|K[A-Z]{2}) ?[1-9][0-9]{0,3}(?![0-9])(?![.0-9]*(?:/|:(?![23])))"
)
_DEWEY = re.compile(r"\s*\[?[A-Za-z]?\s?([0-9]{3})(?![0-9])(?:\.([0-9]+))?(.*)", re.DOTALL)
# A cutter's digits are a decimal fraction. Any other number, such as a volume's, is whole.
_TOKEN = re.compile(r"(?<![A-Z])([A-Z][0-9]+(?:[A-Z]+(?![0-9]))?|~[23])|([0-9]+)|([^\W\d_]+)")
_PART_OF_PLACE = re.compile(r":\s*([23])(?=\s*\.?[A-Z])")
_SUDOC = re.compile(r"\s*[A-Z]{1,4}\s*[0-9/]|\s*[XY]\b")
_RUN = re.compile(r"[0-9]+|[^\W\d_]+|:")
_COMPLEMENT = bytes(range(255, -1, -1))


def dewey_parts(text: str) -> re.Match[str] | None:
    return _DEWEY.match(text.replace("/", "").replace("'", ""))  # the marks that segment it


def _lc_key(text: str) -> str | None:
    number = LC_PARTS.match(text.upper())
    if not number:
        return None
    rest = number[4]
    if ":" in rest and number[1] == "G":  # a part of a place follows all maps of the whole
        rest = _PART_OF_PLACE.sub(r" ~\1 ", rest)
    return _key(f"{number[1]} {number[2]:0>4}", number[3], rest)


def _dewey_key(text: str) -> str | None:
    number = dewey_parts(text)
    return _key(*number.groups()) if number else None


def _key(whole: str, fraction: str | None, rest: str) -> str:
    decimals = (fraction or "").rstrip("0")
    tokens = [
        cutter or word or number.zfill(6) for cutter, number, word in _TOKEN.findall(rest.upper())
    ]
    return " ".join([f"{whole}.{decimals}" if decimals else whole, *tokens])


def _sudoc_key(text: str) -> str | None:
    """Every number is whole. The stem's colon sorts first, then letters, then numbers."""
    if not _SUDOC.match(text := text.upper()):
        return None
    return " ".join([run if run[0] > "9" else "_" + run.zfill(6) for run in _RUN.findall(text)])


def _other_key(text: str) -> str | None:
    runs = _RUN.findall(text.upper().replace(":", " "))
    return " ".join([run if run[0] > "9" else run.zfill(9) for run in runs]) or None


def _shaped_lc_key(text: str) -> str | None:
    """Among shelf marks of all sorts, `DVD 12` and `Box 7` are not in LC's classes D and B."""
    return _lc_key(text) if LC_SHAPED.match(text.lstrip().upper()) else None


_SCHEMES = {"lc": _shaped_lc_key, "dewey": _dewey_key, "sudoc": _sudoc_key, "other": _other_key}


def shelf_key_from(call_number: str, scheme: str = "lc") -> str | None:
    """Return the key of an "lc", "dewey", "sudoc" or "other" call number, or None if it is none.

    The key starts with the scheme, so one field can hold them all. "other" suits any shelf mark.

    >>> shelf_key_from("QA76.73 .P98"), shelf_key_from("DVD 1"), shelf_key_from("Box 7", "other")
    ('lc QA 0076.73 P98', None, 'other BOX 000000007')
    """
    if scheme not in _SCHEMES:
        check_choice("scheme", scheme, _SCHEMES)
    key = _SCHEMES[scheme](call_number)
    return key and f"{scheme} {key}"


def reverse_shelf_key_from(key: str) -> str:
    """Return a key that sorts the opposite way to a shelf key, to browse backwards.

    >>> reverse_shelf_key_from("A") > reverse_shelf_key_from("A 1") > reverse_shelf_key_from("B")
    True
    """
    return key.encode().translate(_COMPLEMENT).hex() + "z"  # which follows every longer key


def _keys(key_of: Callable[[str], str | None]) -> Step:
    return expand_each(lambda text: [key] if (key := key_of(text)) else [])


@macro
def lc_shelf_key() -> Step:
    """Turn each LC call number into a key that sorts in shelf order, dropping what is none.

    >>> values(TITLE, literal("QA76.73.P98 L88 2013 v.2"), lc_shelf_key)
    ['QA 0076.73 P98 L88 002013 V 000002']
    """
    return _keys(_lc_key)


@macro
def dewey_shelf_key() -> Step:
    """Turn each Dewey call number into a key that sorts in shelf order, dropping what is none.

    >>> values(TITLE, literal("636.8/0092 P289c"), dewey_shelf_key)
    ['636.80092 P289C']
    """
    return _keys(_dewey_key)


@macro
def sudoc_shelf_key() -> Step:
    """Turn each SuDoc number into a key that sorts in shelf order, dropping what is none.

    >>> values(TITLE, literal("A 1.35:C 28"), sudoc_shelf_key)
    ['A _000001 _000035 : C _000028']
    """
    return _keys(_sudoc_key)


@macro
def first_shelf_key(**fields: str) -> Step:
    """Add `shelf_key_from` of the first call number that earlier rules gave one of these fields.

    Each option is a scheme and names a field. They are tried in the order given.

    >>> values(TITLE, first_shelf_key(lc="lc_callnum_ssim", sudoc="sudoc_ssim"))
    []
    """
    for scheme, name in fields.items():
        check_choice("a scheme", scheme, _SCHEMES)
        check_type(scheme, name, str, "a field's name")

    def step(record: Any, values: list[Any], context: Context) -> None:
        for scheme, name in fields.items():
            for number in context.output.get(name, ()):
                if key := shelf_key_from(str(number), scheme):
                    values.append(key)
                    return

    return step


@macro
def reverse_shelf_key() -> Step:
    """Turn each shelf key into one that sorts the opposite way, to browse backwards.

    >>> values(TITLE, literal("QA76"), lc_shelf_key, reverse_shelf_key)
    ['aebedfcfcfc8c9z']
    """
    return edit_each(reverse_shelf_key_from)

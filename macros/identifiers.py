"""Standard numbers: ISBN, ISSN, LCCN and OCLC."""

import re
from collections.abc import Sequence
from operator import mul

from bibdex import Step, macro
from bibdex.kit import Spec, check_choice, deduplicated, expand_each, from_finds, value_finder

_ISBN = re.compile(
    r"(?<![0-9])(?:97[89][- ]?(?:[0-9][- ]?){9}[0-9]|(?:[0-9][- ]?){8,9}[0-9Xx])(?![0-9])"
)
_DIGIT_VALUES = bytes.maketrans(b"0123456789", bytes(range(10)))
_ISSN = re.compile(r"(?<![0-9])([0-9]{4})[- ]?([0-9]{3}[0-9Xx])(?![0-9])")
_LCCN = re.compile(r"[a-z]{0,3}[0-9]{8}|[a-z]{0,2}[0-9]{10}")
_OCLC_AS_TRAJECT = re.compile(r"\s*(?:\(OCoLC\)(?:ocm|ocn|on)?|ocm|ocn|on)([0-9]+)")
OCLC_NUMBER = r"\s*(?:\(OCoLC\)\s*(?:ocl7|ocm|ocn|on)?|ocl7|ocm|ocn|on)\s*0*([1-9][0-9]*)"
_OCLC = re.compile(OCLC_NUMBER, re.IGNORECASE)


@macro
def normalize_isbn(form: int | str = 13, *, keep_invalid: bool = False) -> Step:
    """Reduce each value to its ISBN, of 13 digits, 10, or "both". The qualifier is dropped.

    One whose check digit is wrong is dropped, or with `keep_invalid` kept as it is.

    >>> values(TITLE, literal("0-306-40615-2 (pbk.)"), normalize_isbn("both"))
    ['9780306406157', '0306406152']
    """
    check_choice("form", form, (13, 10, "both"))

    def forms(text: str) -> list[str]:
        if not (found := _ISBN.search(text)):
            return []
        number = found[0].replace("-", "").replace(" ", "").upper().zfill(10)  # an SBN has nine
        stem = number[:-1] if len(number) == 13 else f"978{number[:-1]}"
        long, short = _isbn_13(stem), _isbn_10(stem[3:])
        if number not in (long, short):
            return [number] if keep_invalid else []
        numbers = [] if form == 10 else [long]
        if form != 13 and stem.startswith("978"):  # a 979 has no short form
            numbers.append(short)
        return numbers

    return expand_each(forms)


# python-stdnum does the same, but cleans and checks the number again for each form.
def _isbn_13(stem: str) -> str:
    digits = stem.encode().translate(_DIGIT_VALUES)
    return stem + str(-(sum(digits) + 2 * sum(digits[1::2])) % 10)


def _isbn_10(stem: str) -> str:
    digits = stem.encode().translate(_DIGIT_VALUES)
    return stem + "0123456789X"[sum(map(mul, digits, range(1, 10))) % 11]


@macro
def isbn_qualifier() -> Step:
    """Reduce each value to what follows its ISBN, if anything does.

    >>> values(TITLE, literal("0306406152 (v. 1 : pbk.) :"), isbn_qualifier)
    ['v. 1 : pbk.']
    """

    def qualifier(text: str) -> list[str]:
        found = _ISBN.search(text)
        rest = re.sub(r"\)\s*\(", " ; ", text[found.end() :]) if found else ""
        rest = re.sub(r"^\((.*)\)\.?$", r"\1", rest.strip(" :;,"))
        return [rest] if rest.strip(".") else []

    return expand_each(qualifier)


@macro
def normalize_issn(*, keep_invalid: bool = False) -> Step:
    """Reduce each value to its ISSN, with a hyphen. A wrong one is treated as an ISBN is.

    >>> values(TITLE, literal("2434561x (online)"), normalize_issn)
    ['2434-561X']
    """

    def forms(text: str) -> list[str]:
        if not (found := _ISSN.search(text)):
            return []
        from stdnum import issn

        number = f"{found[1]}-{found[2].upper()}"
        return [number] if keep_invalid or issn.is_valid(number) else []

    return expand_each(forms)


@macro
def normalize_lccn() -> Step:
    """Put each LCCN in the Library of Congress's normal form, dropping what is none.

    >>> values(TITLE, literal("n 78-890351 /AC/r932"), literal("  85-2 "), normalize_lccn)
    ['n78890351', '85000002']
    """

    def forms(text: str) -> list[str]:
        year, hyphen, serial = "".join(text.partition("/")[0].lower().split()).partition("-")
        number = year + serial.zfill(6) if hyphen else year
        return [number] if _LCCN.fullmatch(number) else []

    return expand_each(forms)


@macro
def normalize_oclc() -> Step:
    """Reduce each OCLC number to its digits, without leading zeros, dropping other numbers.

    >>> values(TITLE, literal("(OCoLC) ocm00012"), literal("(DLC)7"), normalize_oclc)
    ['12']
    """
    return expand_each(lambda text: [found[1]] if (found := _OCLC.match(text)) else [])


@macro
def oclcnum(spec: Spec = "035a") -> Step:
    """Add the record's OCLC numbers as traject does, with their leading zeros.

    >>> values("=035  ##$a(OCoLC)ocm00012", oclcnum)
    ['00012']
    """
    numbers = value_finder(spec, separator=None)

    def read(texts: Sequence[str]) -> list[str]:
        return deduplicated([match[1] for match in map(_OCLC_AS_TRAJECT.match, texts) if match])

    return from_finds(numbers, read)

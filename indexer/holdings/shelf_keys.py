"""The parts of a call number, and keys that sort call numbers as shelves do."""

import re
from collections.abc import Callable, Iterator

_LC = re.compile(
    r"\s*([A-HJ-NP-WZ][A-Z]{0,2})\s*([0-9]{1,4})(?![0-9])(?:\.([0-9]+))?(.*)", re.DOTALL
)
# Only D and K have subclasses of three letters. A slash or colon there marks a SuDoc number.
_LC_SHAPED = re.compile(
    r"(?:[A-HJ-NP-WZ][A-Z]?|DAW|DJK|K[A-Z]{2}) ?[1-9][0-9]{0,3}(?![0-9])(?![.0-9]*(?:/|:(?![23])))"
)
_DEWEY = re.compile(r"\s*\[?[A-Za-z]?\s?()([0-9]{3})(?![0-9])(?:\.([0-9]+))?(.*)", re.DOTALL)
# A cutter's digits are a decimal fraction. Any other number, such as a volume's, is whole.
_TOKEN = re.compile(r"(?<![A-Z])([A-Z][0-9]+(?:[A-Z]+(?![0-9]))?|~[23])|([0-9]+)|([^\W\d_]+)")
_PART_OF_PLACE = re.compile(r":\s*([23])(?=\s*\.?[A-Z])")
_SUDOC = re.compile(r"\s*[A-Z]{1,4}\s*[0-9/]|\s*[XY]\b")
_RUN = re.compile(r"[0-9]+|[^\W\d_]+|:")

# A word of a prefix that is typed into the call number itself, such as `Oversize`, `+` or `4to`.
_PREFIX_WORD = re.compile(r"\s*(?:[^\s0-9]+|[248](?:°|TO|VO))\s+")
_MOST_PREFIX_WORDS = 3
# After such words only a number with a decimal or a cutter counts, as `Box A1` is not in class A.
_SURE = {
    "lc": re.compile(r"[A-Z]{1,3} ?[0-9]+(?:\.[0-9]| ?\.? ?[A-Z][0-9])"),
    "dewey": re.compile(r"[0-9]{3}(?:\.[0-9]| [A-Z]{1,2}[0-9])|0[0-9]{2} [A-Z]"),
}
# The names that systems give a scheme, and what stands before a class number of that scheme.
_STARTS = (
    (re.compile(r"(?i)ddc|dewey"), re.compile(r"[^0-9]*(?=[0-9]{3}(?![0-9]))")),
    (re.compile(r"(?i)^lc|congress"), re.compile(r"[^0-9]*?(?<![A-Z])(?=[A-Z]{1,3} ?[0-9])")),
)
# In `DVD 123` the prefix names the sequence, so it stays.
_RUNNING_NUMBER = re.compile(r"(?i)[0-9]+(?: +(?:v|vol|pt|no|c|disc)\b.*)?")


def call_number_parts(
    call_number: str, scheme: str = "lc", *, strict: bool = True
) -> tuple[str, str, str, str] | None:
    """Return an "lc" or "dewey" number's letters, whole number, decimals and the rest; or None.

    With `strict`, a shelf mark such as `DVD 12` is not taken for an LC number.
    """
    if scheme == "dewey":
        found = _DEWEY.match(call_number.replace("/", "").replace("'", ""))  # which segment it
    else:
        found = _LC.match(call_number) if not strict or _LC_SHAPED.match(call_number) else None
    return (found[1], found[2], found[3] or "", found[4]) if found else None


def shelf_key(call_number: str, scheme: str = "lc", *, strict: bool = True) -> str | None:
    """Return the key of an "lc", "dewey", "sudoc" or "other" call number, or None if it is none.

    `strict` is for shelf marks of all sorts: `DVD 12` is not in LC's class D, and a prefix such
    as `Oversize` before an LC or Dewey number is ignored.
    """
    text = call_number.upper().lstrip()
    if scheme not in _SURE:
        return _UNCLASSED[scheme](text)
    parts = call_number_parts(text, scheme, strict=strict)
    if strict and not parts:
        rest = next(filter(_SURE[scheme].match, _after_prefixes(text)), "")
        parts = call_number_parts(rest, scheme)
    return _classed_key(*parts) if parts else None


def without_prefix(call_number: str, prefix: str, scheme: str) -> str:
    """Return a call number as it is filed, given any prefix and scheme that the record declares."""
    rest = call_number.removeprefix(prefix).lstrip()
    for name, start in _STARTS:
        if name.search(scheme) and (found := start.match(rest)):
            return rest[found.end() :]
    return call_number if _RUNNING_NUMBER.fullmatch(rest) else rest


def _after_prefixes(text: str) -> Iterator[str]:
    for _ in range(_MOST_PREFIX_WORDS):
        if word := _PREFIX_WORD.match(text):
            yield (text := text[word.end() :])


def _classed_key(letters: str, whole: str, fraction: str, rest: str) -> str:
    if ":" in rest and letters == "G":  # a part of a place follows all maps of the whole
        rest = _PART_OF_PLACE.sub(r" ~\1 ", rest)
    number = f"{letters} {whole:0>4}" if letters else whole
    decimals = fraction.rstrip("0")
    tokens = [cutter or word or digits.zfill(6) for cutter, digits, word in _TOKEN.findall(rest)]
    return " ".join([f"{number}.{decimals}" if decimals else number, *tokens])


def _sudoc_key(text: str) -> str | None:
    """Every number is whole. The stem's colon sorts first, then letters, then numbers."""
    if not _SUDOC.match(text):
        return None
    return " ".join([run if run[0] > "9" else "_" + run.zfill(6) for run in _RUN.findall(text)])


def _other_key(text: str) -> str | None:
    runs = _RUN.findall(text.replace(":", " "))
    return " ".join([run if run[0] > "9" else run.zfill(9) for run in runs]) or None


_UNCLASSED: dict[str, Callable[[str], str | None]] = {"sudoc": _sudoc_key, "other": _other_key}

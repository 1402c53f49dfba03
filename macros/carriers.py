"""What a work comes on, from all the places where a record may say so."""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

from pymarc import Record

from bibdex.kit import Match, field_finder, per_record, subfield, subfields, view_of

_FORM_AT_29 = "efgkor"  # maps and visual materials; the rest have it at 008/23
_PRINTABLE = "ace"
# What a 337 or 338 names, by its code or its term.
_BY_TERM = {
    "online": re.compile("cr$|.*(?:online|en ligne|en l[ií]nea)"),
    "microform": re.compile("h[a-z]?$|mi[ck]ro(?!scop)|aperture card"),
    "direct": re.compile("c[a-km-qs-z]$|computer ."),
    "electronic": re.compile("c$|computer(?:medien)?$"),
    "paper": re.compile(
        "n[abcno]$|(?:volume|sheet|card|roll|flipchart|band|blatt|volumen|hoja)s?$"
    ),
    "unmediated": re.compile(
        "n$|unmediated|unspecified|other|[xz]u?$|.z$|ohne hilfs|sans m|sin medi"
    ),
}
_ELECTRONIC_MEDIUM = re.compile("le[ck]tr[oó]ni|computer file|online")
_PRINTED_MEDIUM = re.compile("text|print|map|cartograph|music|score|atlas|^[^a-z]*$")
_EXTENTS = {"nline res": "online", "icrofi": "microform", "icroop": "microform"}
_EXTENTS |= dict.fromkeys(("CD-ROM", "DVD-ROM", "computer disc", "computer disk"), "direct")
_EXTENTS |= {"computer optical": "direct", "computer laser": "direct"}
_EXTENT = re.compile("|".join(_EXTENTS))


class Carriers(NamedTuple):
    """The forms in which a library has a work. Several may be true."""

    is_online: bool
    is_microform: bool
    is_print: bool
    is_physical: bool


def carrier_reader() -> Callable[[Record], Carriers]:
    """Return a function that gives a record's carriers."""
    fields = field_finder("006:007:008:245:300:337:338", alternate_script=False)

    def carriers_of(record: Record) -> Carriers:
        kind = view_of(record).leader[6]
        return _judge(kind, *_clues(kind, fields(record)))

    return per_record(carriers_of, key=carrier_reader)


def _clues(kind: str, matches: Sequence[Match]) -> list[tuple[str, str]]:
    """Return only what bears on the carrier, so that it recurs from record to record."""
    clues = []
    for tag, field, _ in matches:
        if tag == "008":
            field = field[29:30] if kind in _FORM_AT_29 else field[23:24]
        elif tag == "245":
            if "\x1fh" not in field:
                continue
            field = subfield(field, "h") or ""
        elif tag == "300":
            extent = field.partition("\x1fe")[0]  # the rest is of what accompanies it
            if found := _EXTENT.search(extent):
                field = _EXTENTS[found[0]]
            else:
                field = "measured" if "cm" in extent else ""
        elif tag == "007":
            field = field[:2]
        elif tag == "006":
            field = field[12:13] if field[:1] in _FORM_AT_29 else field[6:7]
        clues.append((tag, field))
    return clues


@lru_cache(maxsize=4096)
def _judge(kind: str, *clues: tuple[str, str]) -> Carriers:
    def given(*tags: str) -> list[str]:
        return [text.lower() for tag, text in clues if tag in tags]

    medium = "".join(given("245"))
    named = {_named(text) for f in given("337", "338") for c, text in subfields(f) if c in "ab"}
    named -= {"unmediated"}
    # A 337 says video even of a stream, so only a 338 shows that there is a disc or a tape.
    carried = {_named(text) for f in given("338") for c, text in subfields(f) if c in "ab"}
    # The 008, the medium and the extent are of the thing itself.
    own = {*map(_by_form, given("008")), *given("300")}
    if _ELECTRONIC_MEDIUM.search(medium):
        own.add("electronic")
    elif re.search("mi[ck]ro(?!scop)", medium) or kind == "h":
        own.add("microform")
    elif not _PRINTED_MEDIUM.search(medium):
        own.add("other")
    # An 006 or 007 may be of a disc in a pocket, or of a copy in another form.
    added = {*map(_by_form, given("006")), *map(_by_007, given("007"))}
    every = own | named | added
    online = "online" in every or ("electronic" in own and not every & {"direct", "played"})
    if own & {"online", "microform", "direct", "electronic", "other"}:
        on_paper = "paper" in carried and len(carried) > 1
    elif named:
        on_paper = "paper" in named
    else:
        is_copy = bool(added & {"online", "microform", "direct", "other"})
        on_paper = (
            kind in _PRINTABLE and "globe" not in added and (not is_copy or "measured" in own)
        )
    is_print = on_paper and kind in _PRINTABLE + "k"
    held = on_paper or bool((own | named) & {"microform", "direct"}) or "other" in carried
    if "online" not in own | named:  # so the 007 that says online is of a copy
        held = held or ("electronic" not in own and ("measured" in own or "microform" in added))
    return Carriers(online, "microform" in every, is_print, held or not online)


def _named(term: str) -> str:
    term = term.strip(" .,;")
    return next((name for name, known in _BY_TERM.items() if known.match(term)), "other")


def _by_form(form: str) -> str:
    forms = {"o": "online", "q": "direct", "s": "electronic", "f": "other"}
    return "microform" if form in ("a", "b", "c") else forms.get(form, "")


def _by_007(start: str) -> str:
    if start == "cr":
        return "online"
    if start[:1] == "c":
        return "" if start[1:] in "uz| " else "direct"
    if start in ("sd", "ss", "vd", "vf"):
        return "played"
    return {"h": "microform", "f": "other", "d": "globe"}.get(start[:1], "")

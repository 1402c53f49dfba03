"""Names, series and imprints as a catalogue shows them."""

import re
from collections.abc import Sequence

from bibdex import Step, macro
from bibdex.kit import AlternateScript, Match, Spec, deduplicated, field_finder, from_finds

from .isbd import Piece, punctuator, selected_pieces
from .marks import has_words, is_other_script

NAMES = "100abcdgjq:110abcdgn:111acdegnq:700abcdgjq:710abcdgn:711acdegnq"
SERIES = "440anpv:490av:800a-dfgj-tv:810a-dfgk-tv:811ac-gklnp-tv:830adfgk-tv"
IMPRINTS = "2603abc:264|*0|3abc:264|*1|3abc:264|*2|3abc"

_TITLE_OF_A_WORK = re.compile("\x1f[tk]")
_ISSN_BEFORE_NUMBER = re.compile(",\\s*\x1fx[^\x1f]*(?=\x1fv)")
_WORD = re.compile(r"\w+")


@macro
def marc_names(spec: Spec = NAMES, *, alternate_script: AlternateScript = False) -> Step:
    """Add each name, with any missing punctuation. A name ends where the title of a work starts.

    >>> values("=700  12$aRoe, Ann$d1900-1980$tOwls$n2\\n=710  1#$aHessen$bVogelwarte", marc_names)
    ['Roe, Ann, 1900-1980', 'Hessen. Vogelwarte']
    """
    punctuate = punctuator()

    def read(matches: Sequence[Match]) -> list[str]:
        names = []
        for tag, field, part in matches:
            if work := _TITLE_OF_A_WORK.search(field):
                field = field[: work.start()]
            texts = part.read_subfields(field)
            name = (
                punctuate(tag, selected_pieces((tag, field, part))) if texts[1:] else "".join(texts)
            )
            if has_words(name):
                names.append(name)
        return names

    return from_finds(field_finder(spec, alternate_script=alternate_script), read)


@macro
def marc_series(spec: Spec = SERIES) -> Step:
    """Add each series with its number. A traced 490 is left out if an 8XX gives that series.

    >>> values("=490  1#$aOwl books$v3\\n=830  #0$aOwl books (Oslo)$v3", marc_series)
    ['Owl books (Oslo) ; 3']
    >>> values("=490  1#$aOwl books$v3", marc_series)
    ['Owl books ; 3']
    """
    punctuate = punctuator()

    def read(matches: Sequence[Match]) -> list[str]:
        series = []
        for tag, field, part in matches:
            pieces = selected_pieces((tag, _ISSN_BEFORE_NUMBER.sub("", field), part))
            if any(code != "v" and has_words(text) for code, text in pieces):
                series.append((tag, field, pieces))
        needless = _traced(series)
        texts = [punctuate(tag, pieces) for tag, field, pieces in series if field not in needless]
        if len(texts) < 2:
            return texts
        # A merged record may give one series in the capitals of two libraries.
        first = {text.casefold(): text for text in reversed(texts)}
        return deduplicated([first[text.casefold()] for text in texts])

    return from_finds(field_finder(spec), read)


def _traced(series: list[tuple[str, str, list[Piece]]]) -> set[str]:
    """Return the 490s that an 8XX stands for. No link says which, so they are counted first."""
    statements = [
        (field, pieces) for tag, field, pieces in series if (tag, field[0]) == ("490", "1")
    ]
    entries = [(field, pieces) for tag, field, pieces in series if tag[0] == "8"]
    if not (statements and entries):
        return set()
    counts = [
        sum(not is_other_script(field) for field, _ in each) for each in (statements, entries)
    ]
    if counts[0] <= counts[1]:
        return {field for field, _ in statements}
    entered = [_words(pieces) for _, pieces in entries]
    likeness = {
        field: max(len(_words(pieces) & words) / len(_words(pieces) | words) for words in entered)
        for field, pieces in statements
        if not is_other_script(field)
    }
    most_alike = sorted(likeness, key=likeness.__getitem__, reverse=True)[: counts[1]]
    return {field for field, _ in statements if field in most_alike or field not in likeness}


def _words(pieces: list[Piece]) -> set[str]:
    return {word for _, text in pieces for word in _WORD.findall(text.casefold())}


@macro
def marc_imprints(spec: Spec = IMPRINTS, *, alternate_script: AlternateScript = False) -> Step:
    """Add each statement of publication or production, after the years or parts that $3 names.

    A distributor's 264 is used only if no other statement names a place or a publisher.

    >>> values("=264  #1$aBerlin$aBoston$bEule Verlag$c2001\\n=264  #2$aBonn", marc_imprints)
    ['Berlin ; Boston : Eule Verlag, 2001']
    """
    punctuate = punctuator()

    def read(matches: Sequence[Match]) -> list[str]:
        imprints, distributors, has_name = [], [], False
        for match in matches:
            tag, field, _ = match
            pieces = selected_pieces(match)
            if "\x1f3" in field:
                pieces.sort(key=lambda piece: piece[0] != "3")
            if not any(code != "3" and has_words(text) for code, text in pieces):
                continue
            if tag == "264" and field[1] == "2":
                distributors.append(punctuate(tag, pieces))
            else:
                imprints.append(punctuate(tag, pieces))
                has_name = has_name or "\x1fa" in field or "\x1fb" in field
        return imprints if has_name else distributors + imprints

    return from_finds(field_finder(spec, alternate_script=alternate_script), read)

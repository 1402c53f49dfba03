"""Asks Solr again when a patron's search finds nothing: with other spellings, then more loosely.

`templates/search.rb` does the same for Blacklight, and a test checks that the two agree.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Literal

from ..errors import BibdexError
from ..solr.replies import Reply
from .query_syntax import EXACT_FIELDS, only_words, parse, tidy, without_quotes

FEW_RESULTS = 5  # with no more than these, a better spelling is suggested
LOOSE_MATCH = "2<-1 5<-2 7<-25%"  # of three to five words one may be missing, and so on
MORE_COMMON = 20  # a word that is in the index is corrected only to one this much more common
SPELLINGS = 3  # how many are tried
SPELLCHECK = {
    "spellcheck": "true",
    "spellcheck.accuracy": 0.74,  # one wrong letter in four
    "spellcheck.alternativeTermCount": SPELLINGS,  # some record may have the same mistake
    "spellcheck.collate": "false",
    "spellcheck.count": SPELLINGS,
    "spellcheck.extendedResults": "true",
    "spellcheck.maxResultsForSuggest": FEW_RESULTS,
}
TOO_MANY_CLAUSES = "(?i)too many (?:\\w+ )?clauses|maxClauseCount"

# Sends a query, with some more parameters, together with the search's filters and sort.
Ask = Callable[[str, dict[str, Any]], Reply]


@dataclass(frozen=True)
class Answer:
    reply: Reply
    near: Literal["respelt", "loose"] | None = None  # how the results differ from the search
    spelling: str | None = None  # what was searched if `respelt`, and otherwise a suggestion

    @property
    def total(self) -> int:
        return _total(self.reply)


def answer(ask: Ask, typed: str, search_field: str, *, as_typed: bool = False) -> Answer:
    """With `as_typed`, there are no near matches."""

    def search(text: str, more: dict[str, Any]) -> Reply:
        query = parse(text)
        parameters = {"uf": "exact", "f.exact.qf": EXACT_FIELDS[search_field]}
        parameters |= {"spellcheck": "false"} | ({} if query.is_plain else {"q.op": "AND"})
        try:
            return ask(query.text, parameters | more)
        except BibdexError as error:
            if re.search(TOO_MANY_CLAUSES, str(error)):
                return {}
            raise

    text = tidy(typed)
    checked = only_words(text)
    reply = search(text, SPELLCHECK | {"spellcheck.q": checked} if checked.strip() else {})
    if _total(reply) > FEW_RESULTS:
        return Answer(reply)
    may_differ = not _total(reply) and not as_typed
    for spelling in _spellings(text, reply):
        if _total(respelt := search(spelling, {"mm": "100%"})) > _total(reply):
            return (
                Answer(respelt, "respelt", spelling)
                if may_differ
                else Answer(reply, None, spelling)
            )
    if may_differ and text and _total(loose := search(without_quotes(text), {"mm": LOOSE_MATCH})):
        return Answer(loose, "loose")
    return Answer(reply)


def _total(reply: Reply) -> int:
    return int(reply.get("response", {}).get("numFound", 0))


def _spellings(text: str, reply: Reply) -> Iterator[str]:
    """Yield the text with other spellings, first of the words that no record has."""
    doubts = [doubt for _, doubt in reply.get("spellcheck", {}).get("suggestions", [])]
    unknown = [doubt for doubt in doubts if not doubt["origFreq"]]
    tries = [_respelt(text, words, n) for words in (unknown, doubts) for n in range(SPELLINGS)]
    yield from (each for each in dict.fromkeys(tries) if each != text)


def _respelt(text: str, doubts: list[dict[str, Any]], choice: int) -> str:
    for doubt in sorted(doubts, key=lambda each: -each["startOffset"]):
        least = doubt["origFreq"] * MORE_COMMON
        if words := [each["word"] for each in doubt["suggestion"] if each["freq"] >= least]:
            word = words[choice] if choice < len(words) else words[0]
            text = text[: doubt["startOffset"]] + word + text[doubt["endOffset"] :]
    return text

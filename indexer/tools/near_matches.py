"""Asks Solr again when a patron's search finds nothing: with other spellings, then more loosely.

`templates/search.rb` does the same for Blacklight, and a test checks that the two agree.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

from ..errors import BibdexError
from ..solr.replies import Reply
from .query_syntax import EXACT_FIELDS, is_too_long, only_words, parse, tidy, without_quotes

FEW_RESULTS = 5  # with no more than these, a better spelling is suggested
LOOSE_MATCH = "2<-1 5<-2 7<-25%"  # of three to five words one may be missing, and so on
MORE_COMMON = 20  # a word that is in the index is corrected only to one this much more common
MORE_RESULTS = 3  # a less near spelling must find this many times as much
MOST_SPELLINGS = 5  # each costs a search
SPELLCHECK = {
    "spellcheck": "true",
    "spellcheck.accuracy": 0.74,  # one wrong letter in four
    "spellcheck.alternativeTermCount": 10,  # some record may have the same mistake
    "spellcheck.collate": "false",
    "spellcheck.count": 10,
    "spellcheck.extendedResults": "true",
    "spellcheck.maxResultsForSuggest": FEW_RESULTS,
}
TOO_MANY_CLAUSES = "(?i)too many (?:\\w+ )?clauses|maxClauseCount"

# Sends a query, with some more parameters, together with the search's filters and sort.
Ask = Callable[[str, dict[str, Any]], Reply]


@dataclass(frozen=True)
class Answer:
    """Solr's reply to a search, and how the search was changed to get it."""

    reply: Reply
    near: Literal["respelt", "loose"] | None = None  # how the results differ from the search
    spelling: str | None = None  # what was searched if `respelt`, and otherwise a suggestion
    is_too_long: bool = False  # the text was cut, or Solr refused it

    @property
    def total(self) -> int:
        return _total(self.reply)

    @property
    def documents(self) -> list[dict[str, Any]]:
        return list(self.reply.get("response", {}).get("docs", []))


def answer(ask: Ask, typed: str, search_field: str, *, as_typed: bool = False) -> Answer:
    """Search for what a patron typed, and then for near matches, unless `as_typed`."""
    refused = []

    def search(text: str, more: dict[str, Any]) -> Reply:
        query = parse(text)
        parameters = {"uf": "exact", "f.exact.qf": EXACT_FIELDS[search_field]}
        parameters |= {"spellcheck": "false"} | ({} if query.is_plain else {"q.op": "AND"})
        try:
            return ask(query.text, parameters | more)
        except BibdexError as error:
            if not re.search(TOO_MANY_CLAUSES, str(error)):
                raise
            refused.append(text)
            return {}

    found = _nearest(search, tidy(typed), as_typed)
    return replace(found, is_too_long=bool(refused) or is_too_long(typed))


def _nearest(search: Ask, text: str, as_typed: bool) -> Answer:
    checked = only_words(text)
    reply = search(text, SPELLCHECK | {"spellcheck.q": checked} if checked.strip() else {})
    if _total(reply) > FEW_RESULTS:
        return Answer(reply)
    may_differ = not _total(reply) and not as_typed
    if respelt := _best_spelling(search, text, reply):
        return respelt if may_differ else Answer(reply, None, respelt.spelling)
    if may_differ and text and _total(loose := search(without_quotes(text), {"mm": LOOSE_MATCH})):
        return Answer(loose, "loose")
    return Answer(reply)


def _total(reply: Reply) -> int:
    return int(reply.get("response", {}).get("numFound", 0))


def _best_spelling(search: Ask, text: str, reply: Reply) -> Answer | None:
    """Correct the words that no record has, and if that does not help, the rare words too."""
    suspects = [suspect for _, suspect in reply.get("spellcheck", {}).get("suggestions", [])]
    unknown = [suspect for suspect in suspects if not suspect["origFreq"]]
    for words in [unknown] if unknown == suspects else [unknown, suspects]:
        best = None
        least = _total(reply)
        for spelling in _spellings(text, words):
            if _total(respelt := search(spelling, {"mm": "100%"})) > least:
                best = Answer(respelt, "respelt", spelling)
                least = best.total * MORE_RESULTS
        if best:
            return best
    return None


def _spellings(text: str, suspects: list[dict[str, Any]]) -> list[str]:
    """First each word's nearest spelling, and then two common spellings of one word at a time."""
    choices = {}
    for suspect in suspects:
        least = suspect["origFreq"] * MORE_COMMON
        if common := [each for each in suspect["suggestion"] if each["freq"] >= least]:
            rest = sorted(common[1:], key=lambda each: (-each["freq"], each["word"]))
            words = [each["word"] for each in [common[0], *rest[:2]]]
            choices[suspect["startOffset"], suspect["endOffset"]] = words
    nearest = {place: words[0] for place, words in choices.items()}
    others = [nearest | {place: word} for place, words in choices.items() for word in words[1:]]
    tries = [_respelt(text, each) for each in [nearest, *others][:MOST_SPELLINGS]]
    return [each for each in tries if each != text]


def _respelt(text: str, words: dict[tuple[int, int], str]) -> str:
    for (start, end), word in sorted(words.items(), reverse=True):
        text = text[:start] + word + text[end:]
    return text

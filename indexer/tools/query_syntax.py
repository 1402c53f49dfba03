"""Turns what a patron types into a query for Solr's edismax parser.

A patron may use AND, OR, NOT, brackets, quotes, a minus and wildcards. All other signs are text.
`templates/search.rb` does the same for Blacklight, and a test checks that the two agree.
"""

import re
from typing import NamedTuple

# A longer query would not fit in a URL. Solr looks at only its first 24 words anyway.
MOST_CHARACTERS = 250

# For each search field, the fields that have its words unstemmed. A phrase must be in one of them.
EXACT_FIELDS = {
    "all_fields": "all_text_timv title_tsim author_tsim subject_tsim "
    "person_see_from_tim whole_see_from_tim",
    "title": "title_tsim full_title_tsim alternative_title_tsim series_tsim related_title_tim",
    "author": "author_tsim author_vern_tim author_see_from_tim",
    "subject": "subject_tsim subject_see_from_tim place_see_from_tim",
}

_PHRASE = r'(?<!\w)"[^"]+"(?!\w)'
_OPERATOR = r'(?<![^ ()"])(?:AND|OR|NOT)(?![^ ()"])'
_MINUS = r'(?<![^ (])-(?=[^\W\d_]|")'
_TOKEN = re.compile(f"({_PHRASE}|{_MINUS}|{_OPERATOR}|[()])")
_LETTER = re.compile(r"[^\W_]")
_SYNTAX = re.compile(r'[-+&|!(){}\[\]^~*?:\\/"]|\b(?=(?:AND|OR|NOT)\b)')
# Only these have stems and equal words to rule out. "Qur'an" and "QL696 P2" need their loose forms.
_ENGLISH_PHRASE = re.compile(r'(?=.*[A-Za-z])(?!.*[A-Za-z][0-9])[-"A-Za-z0-9 ,:;!?()]+')
# It needs two letters first, or Solr would read through all the words of the index.
_WILDCARD_WORD = re.compile(r"([^\W_]{2,}(?:\*[\w'’]*|\?+[^\W_][\w'’]*){1,3})[.,;:!?]*")


class Query(NamedTuple):
    """A query for edismax."""

    text: str
    is_plain: bool  # only words, with no operator or phrase


def tidy(typed: str) -> str:
    """Return the text that is searched: one line, with straight quotes, and not too long."""
    text = _one_line(typed)
    if is_too_long(text):
        return re.sub(r" \S{0,30}$", "", text[: MOST_CHARACTERS + 1])[:MOST_CHARACTERS]
    return "" if text in ("*", "*:*") else text


def is_too_long(typed: str) -> bool:
    return len(_one_line(typed)) > MOST_CHARACTERS


def parse(text: str) -> Query:
    """Return the query for a tidy text. One that is not plain needs `q.op=AND`."""
    parts = enumerate(_TOKEN.split(text))  # the text between two tokens has an even place
    tokens = [part.strip() for place, part in parts if place % 2 or _LETTER.search(part)]
    has_syntax = re.search(f"{_PHRASE}|{_MINUS}|{_OPERATOR}", text)
    if not has_syntax or not (query := _group(tokens, is_nested=False)):
        return Query(_words(text), is_plain=True)
    if text == text.upper() and '"' not in text:  # it may be a title: BE NOT DECEIVED
        query = f'+( ( {query} ) OR ( "{_escaped(text)}" ) )'
    return Query(query, is_plain=False)


def without_quotes(text: str) -> str:
    """Return the text with its phrases as ordinary words, except the phrases that it excludes."""

    def opened(found: re.Match[str]) -> str:
        return found[0] if found[1] else found[0][1:-1].lower()

    return re.sub(f"(-|NOT )?{_PHRASE}", opened, text)


def only_words(text: str) -> str:
    """Return the text with blanks in place of all that must not be checked for spelling."""
    unchecked = rf"{_OPERATOR}|\w*[\d*]\w*|\w+\?+\w+|[${{}}\U00010000-\U0010ffff]"
    return re.sub(unchecked, lambda found: " " * len(found[0]), text)


def _group(tokens: list[str], *, is_nested: bool) -> str:
    """Take tokens up to the end of a bracket, and return their query.

    AND binds more tightly than OR, and what NOT excludes is excluded from the whole group.
    Brackets stand between spaces, because edismax misreads one that touches a quote.
    """
    alternatives: list[list[str]] = [[]]
    excluded: list[str] = []
    is_negated = False
    while tokens:
        token = tokens.pop(0)
        if token == ")" and is_nested:
            break
        if token == "OR":
            alternatives.append([])
        elif token in ("NOT", "-"):
            is_negated = True
        elif is_negated and " " in token and not re.fullmatch(_PHRASE, token):
            first, rest = token.split(" ", 1)  # NOT takes one word, phrase or bracket
            tokens[:0] = filter(_LETTER.search, [first, rest])
        elif clause := _group(tokens, is_nested=True) if token == "(" else _clause(token):
            if is_negated:
                excluded.append(f"-( {clause} )")
            else:
                alternatives[-1].append(f"( {clause} )")
            is_negated = False
    wanted = " OR ".join(f"( {' '.join(each)} )" for each in alternatives if each)
    return " ".join([f"+( {wanted or '*:*'} )", *excluded]) if wanted or excluded else ""


def _clause(token: str) -> str:
    if token == "AND" or not _LETTER.search(token):
        return ""
    if not re.fullmatch(_PHRASE, token):
        return _words(token)
    phrase = f'"{_escaped(token[1:-1])}"'
    return f"{phrase} exact:{phrase}" if _ENGLISH_PHRASE.fullmatch(token) else phrase


def _words(text: str) -> str:
    found = ((word, _WILDCARD_WORD.fullmatch(word)) for word in text.split())
    return " ".join(wildcard[1] if wildcard else _escaped(word) for word, wildcard in found)


def _one_line(typed: str) -> str:
    return " ".join(re.sub("[\0-\x1f\x7f-\x9f]", " ", re.sub("[“”„«»]", '"', typed)).split())


def _escaped(text: str) -> str:
    return _SYNTAX.sub(lambda found: "\\" + found[0], text)

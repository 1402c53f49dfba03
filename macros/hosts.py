"""The journal or book that an article or chapter is in, and the keys that find its record."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import orjson
from pymarc import Record

from bibdex import Context, Step, macro
from bibdex.kit import (
    Match,
    Spec,
    check_choice,
    deduplicated,
    field_finder,
    from_finds,
    subfield,
    subfield_values,
    view_of,
)

from .isbd import pieces_of, punctuator
from .marks import is_other_script
from .punctuation import heading_trimmer

MOST_KEYS = 6  # a page looks each one up

# A key goes into a query, so it has only these characters.
_KEY = re.compile(r"(?:\(([\w.:/-]+)\))?([\w.:/-]{1,80})")
_OCLC_PREFIX = re.compile("^(?:ocm|ocn|on)?0*")
_ISSN = re.compile(r"\s*([0-9]{4})-?([0-9]{3}[0-9Xx])")
# Without its 978 and its check digit, an ISBN of 13 digits is the same as one of 10.
_ISBN = re.compile(r"\s*(?:978([0-9]{9})[0-9]|(979[0-9]{9})[0-9]|([0-9]{9})[0-9Xx](?![0-9]))")
_FOR_PROGRAMS = re.compile(r"[a-z]+:\S")  # such as year:2021
_UNION_CATALOGUES = ("ocolc", "dlc")


@macro
def marc_hosts(part: str = "text", *, spec: Spec = "773") -> Step:
    """Add each host as `text` to show, or as a `json` object of `title`, `details` and `keys`.

    The keys are those that `marc_record_keys` gives the host's own record, the surest first. A
    host that has only a record number gives no text, but does give an object.

    >>> article = "=773  0#$tBird notes$gVol. 72 (2001)$x1234-5679"
    >>> values(article, marc_hosts)
    ['Bird notes. Vol. 72 (2001)']
    >>> values(article, marc_hosts("json"))
    ['{"title":"Bird notes","details":"Vol. 72 (2001)","keys":["(issn)12345679"]}']
    """
    check_choice("part", part, ("text", "json"))
    fields, punctuate, trim = field_finder(spec), punctuator(), heading_trimmer(is_name=False)

    def described(field: str) -> tuple[str, str]:
        title = pieces_of(field, "ast" if "\x1ft" in field else "asp")
        places = [each for each in pieces_of(field, "g") if not _FOR_PROGRAMS.match(each[1])]
        # A journal's imprint says nothing of the article.
        details = [*pieces_of(field, "b" if places and "\x1fx" in field else "bd"), *places]
        if not (title or details):
            details = [each for each in pieces_of(field, "q") if "<" not in each[1]]
        return trim(punctuate("773", title)), trim(punctuate("773", details))

    def as_texts(matches: Sequence[Match]) -> list[str]:
        hosts = [described(field) for _, field, _ in matches]
        pieces = [[("t", title), ("d", details)][: 2 if details else 1] for title, details in hosts]
        return deduplicated([punctuate("773", each) for each in pieces if each[0][1]])

    def step(record: Record, values: list[Any], context: Context) -> None:
        for _, field, _ in fields(record):
            title, details = described(field)
            keys = deduplicated([*_keys_of_host(field, view_of(record).first("003"))])[:MOST_KEYS]
            if title or (keys and not is_other_script(field)):
                host = orjson.dumps({"title": title, "details": details, "keys": keys}).decode()
                values += [] if host in values else [host]

    return from_finds(fields, as_texts) if part == "text" else step


def _keys_of_host(field: str, own_source: str | None) -> Iterator[str]:
    numbers = [*filter(None, map(_parsed, subfield_values(field, "w")))]
    yield from (_key(*number) for number in numbers)
    # A library often names itself in a link, although its export has no 003.
    for source, number in numbers:
        if source not in _UNION_CATALOGUES and source == (own_source or source).strip().lower():
            yield number
    yield from _standard_keys(subfield_values(field, "z"), subfield_values(field, "x"))


@macro
def marc_record_keys() -> Step:
    """Add the keys that other records link to: the 001, 010, 016, 035, ISBNs and ISSNs.

    An article or chapter gets no key for an ISBN or ISSN, since that number is its host's.

    >>> values("=001  27\\n=022  ##$a1234-5679\\n=035  ##$a(OCoLC)ocm0042", marc_record_keys)
    ['27', '(issn)12345679', '(ocolc)42']
    """
    fields = field_finder("001:010:016:020:022:035", alternate_script=False)

    def step(record: Record, values: list[Any], context: Context) -> None:
        view = view_of(record)
        keys: list[str] = []
        is_whole = view.leader[7] not in "ab"
        for tag, field, _ in fields(record):
            text = field if tag == "001" else subfield(field, "a") or ""
            if tag in ("020", "022"):
                numbers = ([text], []) if tag == "020" else ([], [text])
                keys += _standard_keys(*numbers) if is_whole else ()
            elif parsed := _parsed(text):
                keys += _number_keys(tag, field, *parsed, own_source=view.first("003"))
        values += dict.fromkeys(keys)

    return step


def _number_keys(
    tag: str, field: str, source: str, number: str, *, own_source: str | None
) -> list[str]:
    if tag == "035":  # a bare number of another system could be taken for a 001
        return [_key(source, number)] if source or ":" in number else []
    named = "DLC" if tag == "010" else subfield(field, "2") if tag == "016" else own_source
    with_source = _parsed(f"({named}){number}") if named else None
    keys = [_key(*with_source)] if with_source else []
    return [_key(source, number), *keys] if tag == "001" else keys


def _parsed(text: str) -> tuple[str, str] | None:
    """Return the source, which may be empty, and the number."""
    found = _KEY.fullmatch(text.replace(" ", "").lower())
    return (found[1] or "", found[2].rstrip(".")) if found else None


def _key(source: str, number: str) -> str:
    if source == "ocolc":
        number = _OCLC_PREFIX.sub("", number)
    return f"({source}){number}" if source else number


def _standard_keys(isbns: list[str], issns: list[str]) -> list[str]:
    books = [_ISBN.match(text.replace("-", "")) for text in isbns]
    keys = [f"(isbn){found[found.lastindex or 0]}" for found in books if found]
    return keys + [f"(issn){each[1]}{each[2].lower()}" for each in map(_ISSN.match, issns) if each]

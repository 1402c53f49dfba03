"""What an OAI-PMH response says around its records: their headers, and how the list goes on.

`markup` is always the same XML with its comments and CDATA blanked, so places in the two agree.
"""

import html
import re

from ...errors import RecordError
from ...marc.repairs import Repair
from ..chunks import Withdrawn
from .envelope import PREFIX

SHORT_LIST = "short list"  # a kind of warning to which pruning and swapping object

HEADER = re.compile(rb"<%bheader[\s>]" % PREFIX)
DELETED_HEADER = re.compile(rb"""<%bheader\s[^<>]*status\s*=\s*["']deleted["']""" % PREFIX)

_IDENTIFIER = re.compile(rb"<%bidentifier(?:\s[^<>]*)?>([^<]*)" % PREFIX)
_PAGE = re.compile(rb"<%bListRecords[\s>]" % PREFIX)
_TOKEN = re.compile(rb"<%bresumptionToken((?:\s[^<>]*)?/?)>([^<]*)" % PREFIX)
_LIST_SIZE = re.compile(rb"""completeListSize\s*=\s*["']\s*([0-9]{1,12})""")
_CDATA_OR_COMMENT = re.compile(rb"<!\[CDATA\[(.*?)\]\]>|<!--.*?-->", re.DOTALL)


def text_of(xml: bytes) -> str:
    escaped = _CDATA_OR_COMMENT.sub(lambda match: (match[1] or b"").replace(b"&", b"&amp;"), xml)
    return html.unescape(escaped.decode(errors="replace")).strip()


def identifier_in(xml: bytes, markup: bytes) -> str | None:
    header = HEADER.search(markup)
    element = header and _IDENTIFIER.search(markup, header.end())
    return text_of(xml[slice(*element.span(1))]) if element else None


def withdrawal(identifier: str, pattern: str) -> Withdrawn:
    """Return the record that stands in for the one that this identifier names."""
    match = re.search(pattern, identifier)
    if not match or not (number := match[min(match.re.groups, 1)]):
        raise RecordError(f"oai_pmh.id_pattern finds no id in the deleted header {identifier!r}")
    return Withdrawn.of(number)


class Listing:
    """Counts over the pages of a list, in whatever order they come."""

    def __init__(self) -> None:
        self.headers = 0
        self.size = 0  # the largest that a page has declared
        self.input_name = self.last_page = ""  # what is being read, and the last that was a page
        self._pages = self._open_tokens = 0

    def follow(self, xml: bytes, markup: bytes) -> str | None:
        """Take a page, or a piece of one. Return its token: empty if closing, None if absent."""
        self.headers += len(HEADER.findall(markup)) if b"header" in markup else 0
        if b"ListRecords" in markup and _PAGE.search(markup):
            self._pages += 1
            self.last_page = self.input_name
        if b"resumptionToken" not in markup or not (tokens := [*_TOKEN.finditer(markup)]):
            return None
        last = tokens[-1]
        self.size = max([self.size, *map(int, _LIST_SIZE.findall(last[1]))])
        token = "" if last[1].endswith(b"/") else text_of(xml[slice(*last.span(2))])
        self._open_tokens += bool(token)
        return token

    def shortfall(self) -> Repair | None:
        """Say so if saved pages are plainly not all of their list."""
        if self._pages and self.headers < self.size:
            detail = f"the saved pages hold {self.headers} of their list's {self.size} records"
            return Repair(SHORT_LIST, detail)
        if 0 < self._pages <= self._open_tokens:
            return Repair(SHORT_LIST, "it has a resumption token, and no saved page ends the list")
        return None

"""Harvesting an OAI-PMH endpoint, page by page."""

import html
import re
from collections.abc import Iterator
from urllib.parse import parse_qsl, urlsplit

import requests

from ..errors import BibdexError
from ..outages import OutageError, network_cause, patiently
from ..redaction import redact
from ..setting_values import Settings
from .marcxml_framing import PREFIX, without_comments

MAX_PAGE_BYTES = 256 << 20

_ROOT = re.compile(rb"<%bOAI-PMH[\s>]" % PREFIX)
_ROOT_END = re.compile(rb"</%bOAI-PMH\s*>" % PREFIX)
_LIST = re.compile(rb"<%b(?:ListRecords|GetRecord)[\s>/]" % PREFIX)
_ERROR = re.compile(rb"""<%berror\s[^<>]*code\s*=\s*["'](\w+)["'][^<>]*>([^<]*)""" % PREFIX)
_HEADER = re.compile(rb"<%bheader[\s>]" % PREFIX)
_LIST_SIZE = re.compile(rb"""completeListSize\s*=\s*["']([0-9]{1,12})""")
_TOKEN = re.compile(
    rb"<%bresumptionToken(?:\s[^<>]*)?(?<!/)>\s*(?:<!\[CDATA\[(.*?)\]\]>|([^<]*))" % PREFIX
)


def pages(url: str, settings: Settings) -> Iterator[bytes]:
    """Yield each page of a list. The URL's query may give metadataPrefix, from, until and set."""
    endpoint = url.partition("?")[0]
    query = {"verb": "ListRecords", "metadataPrefix": "marc21"}
    query |= dict(parse_qsl(urlsplit(url).query))
    if "resumptionToken" in query:
        del query["metadataPrefix"]
    tokens: set[str] = set()
    listed = harvested = 0
    with requests.Session() as session:
        while True:
            page = patiently(
                lambda: _fetch(session, endpoint, query, settings["oai_pmh.timeout"]),
                settings["oai_pmh.retry_seconds"],
            )
            if not _has_records(page):
                if harvested < listed:
                    raise BibdexError(f"the list ended after {harvested} of its {listed} records")
                return
            harvested += len(_HEADER.findall(page))
            listed = max([listed, *map(int, _LIST_SIZE.findall(page[-4096:]))])
            yield page
            if not (token := _resumption_token(page)):
                return
            if token in tokens:
                raise BibdexError(f"the endpoint gave the resumption token {token!r} twice")
            tokens.add(token)
            query.clear()
            query.update(verb="ListRecords", resumptionToken=token)


def _fetch(session: requests.Session, url: str, query: dict[str, str], timeout: float) -> bytes:
    name = redact(url)
    try:
        with session.get(url, params=query, timeout=timeout, stream=True) as reply:
            if reply.status_code == 429 or reply.status_code >= 500:
                message = f"{name} answers HTTP {reply.status_code}"
                raise OutageError(message, reply.headers.get("Retry-After"))
            page = bytearray()
            for block in reply.iter_content(1 << 20):
                page += block
                if len(page) > MAX_PAGE_BYTES:
                    raise BibdexError(f"a page is over the limit of {MAX_PAGE_BYTES >> 20} MB")
    except (requests.exceptions.SSLError, requests.TooManyRedirects) as error:
        raise BibdexError(f"cannot reach the endpoint: {network_cause(error)}") from None
    except ValueError:
        raise BibdexError("this is not a valid URL") from None
    except requests.RequestException as error:
        raise OutageError(f"no reply from {name}: {redact(network_cause(error))}") from None
    if not _ROOT.search(page):
        kind = reply.headers.get("Content-Type", "no content type")
        raise BibdexError(f"the reply (HTTP {reply.status_code}, {kind}) is not OAI-PMH")
    if not _ROOT_END.search(page[-4096:]):
        raise OutageError(f"the reply from {name} is cut short")
    return bytes(page)


def _has_records(page: bytes) -> bool:
    markup = without_comments(page)
    if _LIST.search(markup):
        return True
    errors = [(code.decode(), _text(message)) for code, message in _ERROR.findall(markup)]
    if [code for code, _ in errors] == ["noRecordsMatch"]:
        return False
    causes = "; ".join(f"{code}: {message}" for code, message in errors)
    raise BibdexError(f"OAI-PMH error {causes}" if errors else "the reply holds no ListRecords")


def _resumption_token(page: bytes) -> str:
    tokens = _TOKEN.findall(page, max(page.rfind(b"record>"), 0))
    return (tokens[-1][0].decode(errors="replace") or _text(tokens[-1][1])) if tokens else ""


def _text(xml: bytes) -> str:
    return html.unescape(xml.decode(errors="replace")).strip()

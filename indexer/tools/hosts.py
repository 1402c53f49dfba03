"""The journal or book that a document is in, and its record if the index has one."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from ..solr.client import SolrClient
from ..writers.documents import values_as_text
from .documents import Document

MOST_HOSTS = 20  # each takes a few requests


class Host(NamedTuple):
    title: str
    details: str
    id: str | None


def hosts_of(document: Document, solr: SolrClient) -> Iterator[Host]:
    """A host with no title of its own gets its record's title, and is left out if it has none."""
    for each in islice(document.objects("host_links_ssm"), MOST_HOSTS):
        keys = values_as_text(each.get("keys"))
        found = next(_records_with(keys, document.first("id"), solr), None)
        if title := str(each.get("title") or (found.title if found else "")):
            yield Host(title, str(each.get("details") or ""), found.first("id") if found else None)


def _records_with(keys: list[str], own_id: str, solr: SolrClient) -> Iterator[Document]:
    for key in keys:
        query = {"q": f"{{!term f=record_keys_ssim}}{key}", "defType": "lucene", "rows": 2}
        query |= {"fl": "id,title_display_ss,title_tsim", "sort": "id asc", "facet": "false"}
        reply = solr.get("select", query | {"expandMacros": "false", "spellcheck": "false"})
        found = map(Document, reply["response"]["docs"])
        yield from (each for each in found if each.first("id") != own_id)

"""One record's XML as a tree."""

import re
from functools import cache

from lxml import etree

from ...errors import RecordError

# A record is parsed apart from its file, so no DOCTYPE reaches the parser and no entity expands.
_PARSER = etree.XMLParser(
    resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True
)
_PREFIXES = re.compile(r"[<\s](?!xml)([A-Za-z_][\w.-]*):[\w.-]+(?=[\s=/>])")


def parse_record(text: str, uses: str) -> etree._Element:
    """The file's root declared the prefixes, so a stand-in root declares them here."""
    declared = "".join(f' xmlns:{prefix}="urn:x"' for prefix in set(_PREFIXES.findall(uses)))
    root = etree.fromstring(f"<root{declared}>{text}</root>".encode(), _PARSER)
    if len(root) != 1 or local_name(root[0].tag) != "record":
        raise RecordError("the XML is not well formed: the record's own tags are damaged")
    return root[0]


@cache
def local_name(tag: str) -> str:
    return tag.rpartition("}")[2]

"""What a raw record is, and the keys by which it is joined."""

from typing import NamedTuple

from ...formats.chunks import Chunk, ParseOptions
from ...formats.peeking import peeker
from ...formats.table import FORMATS, OTHER_XML
from ...holdings.keys import Key
from ...holdings.layout import Layout
from ...holdings.merging import is_holdings_record
from ...marc.view import RecordView
from ...rules.rulebook import Rulebook

_HOST_OF_PART, CONTROL_NUMBER = Key("773w"), Key("001")


class Identity(NamedTuple):
    view: RecordView  # with only the fields that joins read
    is_holdings: bool
    keys: list[str]  # a bib's own, or those by which a holdings record names its bib


class Identifier:
    def __init__(self, rulebook: Rulebook) -> None:
        self._layout = layout = rulebook.layout
        self._encoding = rulebook.settings["marc_source.encoding"]
        self._tags = layout.bib_key.tags | layout.holding_key.tags | {"001"}
        if layout.joins_split_records:
            self._tags |= {"005"}
        if rulebook.settings["marc_source.hosts"]:
            self._tags |= {"003", "773"} | layout.host_key.tags | layout.part_key.tags

    def identify(self, chunk: Chunk) -> list[Identity | None]:
        """None is for a record that cannot be read, or cannot be joined."""
        if chunk.format not in FORMATS or chunk.format == OTHER_XML:
            return [None] * len(chunk.records)
        peek = peeker(chunk.format, self._tags, ParseOptions(self._encoding or chunk.encoding))
        identities: list[Identity | None] = []
        for raw in chunk.records:
            is_record = isinstance(raw, bytes) and not getattr(raw, "is_withdrawn", False)
            if view := peek(raw) if is_record else None:  # type: ignore[arg-type]
                is_holdings = is_holdings_record(view)
                key = self._layout.holding_key if is_holdings else self._layout.bib_key
                identities.append(Identity(view, is_holdings, key.values(view)))
            else:
                identities.append(None)
        return identities


def keys_of_host(host: Identity, layout: Layout) -> list[str]:
    """A host is found by each part that it names, and by its own number, for a part's 773."""
    parts = [f"part {key}" for key in layout.host_key.numbers(host.view)]
    return parts + [f"host {key}" for key in CONTROL_NUMBER.numbers(host.view)]


def keys_to_hosts(bib: Identity, layout: Layout) -> list[str]:
    own = [f"part {key}" for key in layout.part_key.numbers(bib.view)]
    return own + [f"host {key}" for key in _HOST_OF_PART.numbers(bib.view)]

"""The formats that bibdex reads."""

from collections.abc import Callable, Iterable, Iterator
from importlib import import_module
from typing import Any, NamedTuple, cast

from ..marc.repairs import Repair
from .chunks import ParseOptions, RawRecord

OTHER_XML = "other-xml"
REJECTS = "rejects"

Frame = Callable[[Iterable[bytes]], Iterator[RawRecord]]
Parse = Callable[[bytes, ParseOptions, list[Repair]], Any]


class Format(NamedTuple):
    """A format's modules, named so that a run imports only those that it needs."""

    title: str
    framing_module: str  # its `frame` runs in the main process
    parsing_module: str  # its `parse` runs in the workers

    @property
    def frame(self) -> Frame:
        return cast(Frame, import_module(f".{self.framing_module}", __package__).frame)

    @property
    def parse(self) -> Parse:
        return cast(Parse, import_module(f".{self.parsing_module}", __package__).parse)


FORMATS = {
    "binary": Format("ISO 2709", "iso2709", "iso2709"),
    "xml": Format("MARCXML", "marcxml_framing", "marcxml"),
    "json": Format("MARC-in-JSON", "marc_json", "marc_json"),
    "mrk": Format("MarcEdit text", "mrk", "mrk"),
    "aleph": Format("Aleph sequential", "aleph", "aleph"),
    OTHER_XML: Format("XML", "other_xml", "other_xml"),
}

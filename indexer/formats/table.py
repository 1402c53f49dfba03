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
    """A format, with the name of its module, so that a run imports only those that it needs."""

    title: str
    module: str
    framing_module: str | None = None  # where `frame` is, if it must not need the parser's imports

    @property
    def frame(self) -> Frame:
        """The function that cuts blocks into raw records, in the main process."""
        module = import_module(f".{self.framing_module or self.module}", __package__)
        return cast(Frame, module.frame)

    @property
    def parse(self) -> Parse:
        """The function that parses one raw record, in a worker."""
        return cast(Parse, import_module(f".{self.module}", __package__).parse)


FORMATS = {
    "binary": Format("ISO 2709", "iso2709"),
    "xml": Format("MARCXML", "marcxml", framing_module="marcxml_framing"),
    "json": Format("MARC-in-JSON", "marc_json"),
    "mrk": Format("MarcEdit text", "mrk"),
    "aleph": Format("Aleph sequential", "aleph"),
    OTHER_XML: Format("XML", "other_xml"),
}

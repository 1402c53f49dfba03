"""Following the XML around the records, so that a file that is cut short cannot pass for whole."""

import re

from ...errors import BibdexError

PREFIX = rb"(?:[\w.-]+:)?"

_DECLARATIONS = re.compile(rb"<\?.*?\?>|<!DOCTYPE[^\[>]*(?:\[.*?\]\s*)?>", re.DOTALL)
_TAG_OR_TEXT = re.compile(rb"<(/?)([\w:.-]+)([^<>]*)>|<|[^<\s\0\x1a\xef\xbb\xbf][^<]*")
_OAI_ERROR = re.compile(rb"""\scode\s*=\s*["'](?!noRecordsMatch)(\w+)""")


class Envelope:
    def __init__(self) -> None:
        self._open: list[bytes] = []
        self._oai_error: bytes | None = None

    def follow(self, markup: bytes) -> bool:
        """Take what lies between two records. Return False if it holds text outside any element."""
        is_xml = True
        for token in _TAG_OR_TEXT.finditer(_DECLARATIONS.sub(b"", markup)):
            closes, name, rest = token.groups()
            if name is None:
                is_xml = is_xml and bool(self._open)
            elif closes:
                while name in self._open and self._open.pop() != name:
                    pass  # an HTML page, or damage, leaves elements open
            elif not rest.endswith(b"/") and len(self._open) < 256:
                self._open.append(name)
            if name and name.endswith(b"error") and (code := _OAI_ERROR.search(rest)):
                self._oai_error = code[1]
        return is_xml

    def check_end(self) -> None:
        if self._oai_error:
            raise BibdexError(f"it holds the OAI-PMH error {self._oai_error.decode()}")
        if self._open:
            raise BibdexError(f"it is cut short: it ends before </{self._open[0].decode()}>")

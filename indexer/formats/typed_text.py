"""Reading the small files that people type and save: translation maps and lists of ids."""

import codecs
import re

from ..errors import BibdexError

ROUNDED_NUMBER = re.compile(r"[0-9][.,][0-9]+E\+[0-9]+")  # what a spreadsheet makes of a long id
WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def wide_encoding(head: bytes) -> str | None:
    """Return the codec of a file that opens as UTF-16 or UTF-32 does, with or without a mark."""
    for mark, codec in _MARKS:
        if head.startswith(mark):
            return codec
    if re.match(rb"(?:[\t-~]\0){2}", head):
        return "utf-16-le"
    return "utf-16-be" if re.match(rb"(?:\0[\t-~]){2}", head) else None


def decode_typed(data: bytes, name: str) -> str:
    """Return a file's text with LF line ends. A code page is refused, as a guess may be wrong."""
    codec = wide_encoding(data) or "utf-8"
    try:
        text = data.decode(codec)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise BibdexError(
            f"{name}, line {line}: byte 0x{data[error.start]:02X} is not {codec.upper()}. The file "
            "seems to be in another encoding, such as a Windows code page: save it as UTF-8."
        ) from None
    return re.sub("\r\n?", "\n", text.lstrip("\ufeff")).removesuffix("\x1a")

"""One spelling for one text: NFC, with numeric character references decoded."""

import re
from unicodedata import normalize

from .fields import DELIMITER

_REFERENCE = re.compile("&(?<!\x1f&)#(?:[xX]([0-9A-Fa-f]{1,6})|([0-9]{1,7}));")
# NFC would fuse a subfield's code with a diacritic that opens its text.
_OPENING_MARK = re.compile("\x1f.[\u0300-\u036f]")


def normalize_text(text: str) -> str:
    """Normalise plain text, or a whole field."""
    if "&#" in text:
        text = _REFERENCE.sub(_character, text)
    if text.isascii():
        return text
    if _OPENING_MARK.search(text):
        return DELIMITER.join(
            piece[:1] + normalize("NFC", piece[1:]) for piece in text.split(DELIMITER)
        )
    return normalize("NFC", text)


def _character(reference: re.Match[str]) -> str:
    point = int(reference[1], 16) if reference[1] else int(reference[2])
    # A reference must not smuggle in a delimiter, or something that cannot be written out.
    is_text = 0x20 <= point < 0xD800 or 0xE000 <= point < 0xFFFE or 0x10000 <= point <= 0x10FFFF
    return chr(point) if is_text else reference[0]

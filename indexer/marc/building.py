"""The last step of every parser: from decoded fields to a sound, normalised view."""

import re
from collections.abc import Sequence
from itertools import dropwhile
from unicodedata import normalize

from .encodings import decode_leftover_escapes
from .fields import DELIMITER, FIELD_END
from .repairs import Repair, are_sound, mend_field, mend_leader, mend_tag
from .view import RecordView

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


_NUMERIC_TAGS = frozenset(f"{number:03}" for number in range(1000))


def build_view(
    leader: str,
    tags: Sequence[str],
    fields: Sequence[str],
    repairs: list[Repair],
    *,
    normalising: bool,
) -> RecordView:
    """Return the view of these fields, adding to `repairs` whatever had to be mended."""
    if not _NUMERIC_TAGS.issuperset(tags):
        tags = [mend_tag(tag, repairs) for tag in tags]
    joined = FIELD_END + FIELD_END.join(fields)
    if not are_sound(tags, fields, joined):
        if _starts_again(tags):
            repairs.append(Repair("repeated 001", "two records may have run together", "001"))
        fields = [
            mend_field(tag, decode_leftover_escapes(tag, field, repairs), repairs)
            for tag, field in zip(tags, fields, strict=True)
        ]
        joined = "".join(fields)
    if normalising and "&" in joined and "&#" in joined:  # one character is found much faster
        fields = list(map(normalize_text, fields))
    elif normalising and not joined.isascii():
        fields = [field if field.isascii() else normalize_text(field) for field in fields]
    return RecordView(mend_leader(leader, repairs), tags, fields)


def _starts_again(tags: Sequence[str]) -> bool:
    """Holdings records may have two 001s, but among the control fields, not after the data."""
    if tags.count("001") < 2:
        return False
    later = tags[tags.index("001") :]
    return "001" in dropwhile(lambda tag: not (tag.isdigit() and tag >= "010"), later)

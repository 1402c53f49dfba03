"""The last step of every parser: from decoded fields to a sound, normalised view."""

from collections.abc import Sequence
from itertools import dropwhile

from .encodings import decode_leftover_escapes
from .fields import FIELD_END
from .normalisation import normalize_text
from .repairs import Repair, are_sound, mend_field, mend_leader, mend_tag
from .view import RecordView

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

"""Parsing one ISO 2709 record. What is not plainly sound goes to `iso2709_recovery`."""

from collections.abc import Callable
from functools import lru_cache
from operator import itemgetter

from ..marc.assembly import assemble
from ..marc.encodings import MARC8, UTF8, decode_fields, undo_double_encoding
from ..marc.repairs import Repair
from ..marc.view import RecordView
from .chunks import ParseOptions
from .iso2709_recovery import Layout, recover

_ENTRY_LENGTHS = [f"{length + 1:04}" for length in range(9999)]
_Column = Callable[[str], tuple[str, ...]]


def parse(raw: bytes, options: ParseOptions, repairs: list[Repair]) -> RecordView:
    leader, tags, body, counts_characters = _sound_layout(raw) or recover(raw, repairs)
    says_utf8 = leader[9:10] == "a"
    fields, encoding = decode_fields(tags, body, says_utf8, options.encoding, repairs)
    if counts_characters and encoding == UTF8:
        fields = [undo_double_encoding(*each, repairs) for each in zip(tags, fields, strict=True)]
    if not says_utf8 and len(leader) > 9:
        leader = f"{leader[:9]}a{leader[10:]}"  # the text is Unicode now
    normalising = options.normalising or encoding == MARC8
    return assemble(leader, tags, fields, repairs, normalising=normalising)


def _sound_layout(raw: bytes) -> Layout | None:
    """Return the parts of a record whose leader and directory agree with its terminators."""
    base = raw.find(b"\x1e") + 1
    count, spare = divmod(base - 25, 12)
    if spare or count < 2 or not raw.endswith(b"\x1e\x1d"):
        return None
    head, body = raw[:base].decode("latin-1"), raw[base:-1]
    if head[:5] != str(len(raw)).zfill(5) or head[12:17] != str(base).zfill(5) or b"\x1d" in body:
        return None
    try:
        lengths = "".join([_ENTRY_LENGTHS[len(field)] for field in body.split(b"\x1e")[:-1]])
    except IndexError:
        return None
    # Comparing a digit of every entry at a time is much faster than an entry at a time.
    for digit in range(4):
        if head[27 + digit :: 12] != lengths[digit::4]:
            return None
    get_tags, get_offsets = _directory_columns(count)
    offsets = get_offsets(head)
    return (head[:24], get_tags(head), body, False) if sorted(offsets) == [*offsets] else None


@lru_cache(maxsize=512)
def _directory_columns(count: int) -> list[_Column]:
    """Return getters that slice out all the tags, and all the offsets, each in one call."""
    entries = range(24, 24 + 12 * count, 12)
    return [itemgetter(*(slice(at + a, at + b) for at in entries)) for a, b in ((0, 3), (7, 12))]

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

_ENTRY_LENGTHS = {length: f"{length + 1:04}" for length in range(9999)}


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
    get_tags, get_lengths, get_offsets = _directory_columns(count)
    offsets = list(get_offsets(head))
    lengths = tuple(map(_ENTRY_LENGTHS.get, map(len, body[:-1].split(b"\x1e"))))
    if (
        head[:5] + head[12:17] != f"{len(raw):05}{base:05}"
        or get_lengths(head) != lengths
        or offsets != sorted(offsets)
        or b"\x1d" in body
    ):
        return None
    return head[:24], get_tags(head), body, False


@lru_cache(maxsize=512)
def _directory_columns(count: int) -> list[Callable[[str], tuple[str, ...]]]:
    """Return getters that slice out all the tags, lengths and offsets, each in one call."""
    entries = range(24, 24 + 12 * count, 12)
    columns = ((0, 3), (3, 7), (7, 12))
    return [itemgetter(*(slice(at + start, at + end) for at in entries)) for start, end in columns]

"""Parsing one ISO 2709 record. What is not plainly sound goes to `recovery`."""

from collections.abc import Callable, Sequence, Sized
from operator import itemgetter
from struct import Struct, unpack
from sys import intern
from typing import Any

from ...marc.bounded_cache import BoundedCache
from ...marc.building import build_view
from ...marc.encodings import MARC8, UTF8, decode_fields, undo_double_encoding
from ...marc.fields import FIELD_END
from ...marc.repairs import Repair
from ...marc.view import RecordView
from ..chunks import ParseOptions
from .recovery import recover

# A directory is unpacked a column at a time. Four bytes are quickest to handle as one integer, so
# a tag is taken with the digit after it, and a length is compared without being read as a number.
_COLUMNS = ("I8x", "3xI5x", "7x5s")
_DIRECTORY_COLUMNS = BoundedCache[int, list[Callable[[bytes], tuple[Any, ...]]]](
    lambda count: [Struct(">24x" + column * count).unpack_from for column in _COLUMNS], 256
)
_TAGS = BoundedCache[int, str](
    lambda four_bytes: intern(four_bytes.to_bytes(4)[:3].decode("latin-1"))
)
_ENTRY_LENGTHS = unpack(">9999I", b"%04d" * 9999 % tuple(range(1, 10000)))  # with the terminator


def parse(raw: bytes, options: ParseOptions, repairs: list[Repair]) -> RecordView:
    base = raw.find(b"\x1e") + 1
    body = raw[base:-1]
    is_plain = raw[9:10] == b"a" and body.isascii()  # as most are; each character is then a byte
    pieces: Any = body[:-1].decode().split(FIELD_END) if is_plain else body[:-1].split(b"\x1e")
    if tags := _sound_tags(raw, base, pieces):
        leader, counts_characters = raw[:24].decode("latin-1"), False
        if is_plain:
            return build_view(leader, tags, pieces, repairs, normalising=options.normalising)
    else:
        leader, tags, body, counts_characters = recover(raw, repairs)
    says_utf8 = leader[9:10] == "a"
    fields, encoding = decode_fields(tags, body, says_utf8, options.encoding, repairs)
    if counts_characters and encoding == UTF8:
        fields = [undo_double_encoding(*each, repairs) for each in zip(tags, fields, strict=True)]
    if not says_utf8 and len(leader) > 9:
        leader = f"{leader[:9]}a{leader[10:]}"  # the text is Unicode now
    normalising = options.normalising or encoding == MARC8
    return build_view(leader, tags, fields, repairs, normalising=normalising)


def _sound_tags(raw: bytes, base: int, fields: Sequence[Sized]) -> Sequence[str] | None:
    """Return the tags of a record whose leader and directory agree with its terminators."""
    if not (
        base == 25 + 12 * len(fields) > 37  # one field is no column
        and raw[:5] + raw[12:17] == b"%05d%05d" % (len(raw), base)
        and raw.find(b"\x1d", base) == len(raw) - 1
        and raw[-2] == 0x1E
    ):
        return None
    try:
        true_lengths = itemgetter(*map(len, fields))(_ENTRY_LENGTHS)
    except IndexError:
        return None
    read_tags, read_lengths, read_offsets = _DIRECTORY_COLUMNS[len(fields)]
    offsets = read_offsets(raw)
    if read_lengths(raw) != true_lengths or sorted(offsets) != [*offsets]:
        return None
    return itemgetter(*read_tags(raw))(_TAGS)  # type: ignore[no-any-return]

"""Keys that sort call numbers as shelves do, forwards and backwards."""

from typing import Any

from pymarc import Record

from bibdex import Context, Step, macro
from bibdex.kit import check_choice, check_type, edit_each, expand_each, shelf_key

_SCHEMES = ("lc", "dewey", "sudoc", "other")
_COMPLEMENT = bytes(range(255, -1, -1))


def shelf_key_from(call_number: str, scheme: str = "lc") -> str | None:
    """Return the key of an "lc", "dewey", "sudoc" or "other" call number, or None if it is none.

    The key starts with the scheme, so one field can hold them all. "other" suits any shelf mark.
    A prefix such as `Oversize` before an LC or Dewey number is ignored.

    >>> shelf_key_from("QA76.73 .P98"), shelf_key_from("DVD 1"), shelf_key_from("Box 7", "other")
    ('lc QA 0076.73 P98', None, 'other BOX 000000007')
    """
    if scheme not in _SCHEMES:
        check_choice("scheme", scheme, _SCHEMES)
    key = shelf_key(call_number, scheme)
    return key and f"{scheme} {key}"


def reverse_shelf_key_from(key: str) -> str:
    """Return a key that sorts the opposite way to a shelf key, to browse backwards.

    >>> reverse_shelf_key_from("A") > reverse_shelf_key_from("A 1") > reverse_shelf_key_from("B")
    True
    """
    return key.encode().translate(_COMPLEMENT).hex() + "z"  # which follows every longer key


def _keys(scheme: str) -> Step:
    return expand_each(lambda text: [key] if (key := shelf_key(text, scheme, strict=False)) else [])


@macro
def lc_shelf_key() -> Step:
    """Turn each LC call number into a key that sorts in shelf order, dropping what is none.

    >>> values(TITLE, literal("QA76.73.P98 L88 2013 v.2"), lc_shelf_key)
    ['QA 0076.73 P98 L88 002013 V 000002']
    """
    return _keys("lc")


@macro
def dewey_shelf_key() -> Step:
    """Turn each Dewey call number into a key that sorts in shelf order, dropping what is none.

    >>> values(TITLE, literal("636.8/0092 P289c"), dewey_shelf_key)
    ['636.80092 P289C']
    """
    return _keys("dewey")


@macro
def sudoc_shelf_key() -> Step:
    """Turn each SuDoc number into a key that sorts in shelf order, dropping what is none.

    >>> values(TITLE, literal("A 1.35:C 28"), sudoc_shelf_key)
    ['A _000001 _000035 : C _000028']
    """
    return _keys("sudoc")


@macro
def first_shelf_key(**fields: str) -> Step:
    """Add `shelf_key_from` of the first call number that earlier rules gave one of these fields.

    Each option is a scheme and names a field. They are tried in the order given. The call
    number of a holding or an item is filed without its prefix.

    >>> values(TITLE, first_shelf_key(lc="lc_callnum_ssim", sudoc="sudoc_ssim"))
    []
    """
    for scheme, name in fields.items():
        check_choice("a scheme", scheme, _SCHEMES)
        check_type(scheme, name, str, "a field's name")

    def step(record: Any, values: list[Any], context: Context) -> None:
        for scheme, name in fields.items():
            for number in context.output.get(name, ()):
                if key := shelf_key_from(_as_filed(str(number), context), scheme):
                    values.append(key)
                    return

    return step


def _as_filed(number: str, context: Context) -> str:
    if isinstance(context.source_record, Record):
        for copies in context.holdings, context.items:
            for each in copies:
                if each.call_number == number:
                    filed = each.shelf_number  # which a rule may have left behind
                    return filed if filed is not None and number.endswith(filed) else number
    return number


@macro
def reverse_shelf_key() -> Step:
    """Turn each shelf key into one that sorts the opposite way, to browse backwards.

    >>> values(TITLE, literal("QA76"), lc_shelf_key, reverse_shelf_key)
    ['aebedfcfcfc8c9z']
    """
    return edit_each(reverse_shelf_key_from)

"""Telling `LDR[6]=a and LDR[7]=m`, which is a mistake, from `245a=war and peace`."""

import re

_WORD = r"(?:\s+(?i:and|or)\s+|\s*(?:&&?|\|\|)\s*)"
_END = rf"\)?(?:$|{_WORD})"
_TAG = "[0-9][0-9Xx]{2}"
_SECOND_CONDITION = re.compile(
    rf"""(?P<word>{_WORD}) \(? (?:not\s+|!\s*)?
    (?: (?:{_TAG}|[A-Z]{{3}}|<\w+>) (?:\[[0-9] | (?:\|..\|)? [a-z0-9^-]* (?:\{{|\s*!?[=~]))
      | (?:\$[a-z0-9]|ind[12]) (?:\s*!?[=~]|{_END})
      | (?P<bare>{_TAG}[a-z]*|LDR) {_END} )""",
    re.VERBOSE,
)
_ENDS_IN_NUMBER = re.compile(r"[0-9]{2}[a-z]*$")


def conjunction_advice(text: str, *, is_value: bool) -> str | None:
    """Return what to write instead, if a word in this text seems meant to join two conditions."""
    for found in _SECOND_CONDITION.finditer(text):
        if is_value and found["bare"] and _ENDS_IN_NUMBER.search(text[: found.start()]):
            continue  # as in "Rooms 101 and 102"
        word = found["word"].strip()
        is_and = word.lower() in ("and", "&&", "&")
        macro, own = ("all_of", "braces") if is_and else ("any_of", "part")
        cure = f"Give them to {macro}() as separate texts; in a spec, give each its own {own}"
        return f"{word!r} does not join conditions. {cure}."
    return None

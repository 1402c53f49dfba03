"""A field as a JSON object, for an application to lay out."""

import json
from collections.abc import Mapping, Sequence

from bibdex import ConfigError, Step, macro
from bibdex.kit import Match, Spec, check_type, field_finder, from_finds, subfield_values

from .marks import without_marks

_as_json = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode


@macro
def marc_json_objects(spec: Spec, keys: Mapping[str, str | Sequence[str]]) -> Step:
    """Add a JSON object for each field. `keys` gives each key's subfield codes, which are joined.

    Codes in a list give an array instead. A key with nothing found is left out.

    >>> host = "=773  0#$tCat tales$gv. 2$w(X)1$w(Y)2"
    >>> values(host, marc_json_objects("773", {"title": "tg", "issn": "x", "ids": ["w"]}))
    ['{"title":"Cat tales v. 2","ids":["(X)1","(Y)2"]}']
    """
    check_type("keys", keys, Mapping, 'a dict such as {"title": "ab"}')
    for key, codes in keys.items():
        is_text = isinstance(codes, str | list | tuple) and all(type(c) is str for c in codes)
        if not (isinstance(key, str) and is_text and "".join(codes).isalnum()):
            raise ConfigError(f'the key {key!r} needs codes such as "ab" or ["w"], not {codes!r}')
    plan = [(key, "".join(codes), isinstance(codes, str)) for key, codes in keys.items()]

    def read(matches: Sequence[Match]) -> list[str]:
        objects = []
        for _, field, _ in matches:
            found, shown = {}, without_marks(field)
            for key, codes, joins in plan:
                if texts := [*filter(None, map(str.strip, subfield_values(shown, codes)))]:
                    found[key] = " ".join(texts) if joins else texts
            if found:
                objects.append(_as_json(found))
        return objects

    return from_finds(field_finder(spec), read)

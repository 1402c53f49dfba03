"""A document as JSON, as YAML, or as lines for a person to read."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import orjson
import yaml

from ..errors import RecordError
from ..rules.context import Context, Document
from .compact_json import compact_json


def to_json(document: Document, option: int = 0) -> bytes:
    try:
        return compact_json(document, _plain, option)
    except TypeError as error:
        name = next((name for name in document if not _is_json(document[name])), "?")
        raise RecordError(f"field {name}: {error}") from None


def _is_json(values: Any) -> bool:
    try:
        return bool(orjson.dumps(values, default=_plain))
    except TypeError:
        return False


def _plain(value: Any) -> Any:
    if isinstance(value, set | frozenset):
        return sorted(value, key=repr)  # a set's own order differs from one process to the next
    if isinstance(value, tuple):
        return list(value)
    if isinstance(value, Decimal):
        return str(value)
    raise TypeError


def as_json_line(context: Context) -> bytes:
    return to_json(context.output, orjson.OPT_APPEND_NEWLINE)


def as_indented_json(context: Context) -> bytes:
    return to_json(context.output, orjson.OPT_APPEND_NEWLINE | orjson.OPT_INDENT_2)


def as_yaml(context: Context) -> bytes:
    plain = orjson.loads(to_json(context.output))
    text = yaml.safe_dump(plain, explicit_start=True, allow_unicode=True, sort_keys=False)
    return f"{text}\n\n".encode()


def values_as_text(values: Any) -> list[str]:
    """Return a field's values as text, even if a step put something else in place of its list."""
    listed = values if isinstance(values, list) else [values]
    return ["" if value is None else str(value) for value in listed]


@dataclass(frozen=True)
class DebugLines:
    """A line for each field: the record's id, the field's name, and its values."""

    id_field: str
    layout: str

    def __call__(self, context: Context) -> bytes:
        ids = values_as_text(context.output.get(self.id_field, []))
        if self.id_field == "record_position":
            ids = [str(context.position)]
        label = ids[0] if ids else f"record_num_{context.position}"
        lines = [
            self.layout % (label, name, " | ".join(values_as_text(values))) + "\n"
            for name, values in sorted(context.output.items())
        ]
        return "".join([*lines, "\n"]).encode(errors="replace")

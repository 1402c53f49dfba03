"""A document as JSON, as YAML, as a table's row, or as lines for a person to read."""

import csv
import io
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import orjson
import yaml

from ..errors import RecordError
from ..rules.context import Context, Document


def compact_json(value: Any, default: Callable[[Any], Any] | None = None, option: int = 0) -> bytes:
    """Return a copy of orjson's result, which itself keeps a buffer of ten times its length."""
    return bytes(memoryview(orjson.dumps(value, default, option)))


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


# A spreadsheet looks past blanks and, in TSV, past a quote.
_FORMULA = re.compile(r"""[\t\r]|[\s"]*[=+\-@＝＋－＠]""")
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(?:\.[0-9]+)?")


@dataclass(frozen=True)
class DelimitedRow:
    """A document as a row of CSV or TSV."""

    fields: Sequence[str]
    delimiter: str
    inner_delimiter: str
    is_quoted: bool  # CSV quotes; TSV escapes with a backslash

    def __call__(self, context: Context) -> bytes:
        return self._row([values_as_text(context.output.get(name, [])) for name in self.fields])

    def header(self) -> bytes:
        return self._row([[name] for name in self.fields])

    def _row(self, fields: list[list[str]]) -> bytes:
        cells = [_as_text(self.inner_delimiter.join(map(self._escape, each))) for each in fields]
        if not self.is_quoted:
            return (self.delimiter.join(cells) + "\n").encode(errors="replace")
        row = io.StringIO()
        csv.writer(row, delimiter=self.delimiter).writerow(cells)  # its \r\n makes both quoted
        return (row.getvalue().removesuffix("\r\n") + "\n").encode(errors="replace")

    def _escape(self, value: str) -> str:
        if self.inner_delimiter:
            value = value.replace(self.inner_delimiter, "\\" + self.inner_delimiter)
        if self.is_quoted:
            return value
        escaped = " " if self.delimiter == "\t" else "\\" + self.delimiter
        return value.replace(self.delimiter, escaped).replace("\r", "\\r").replace("\n", "\\n")


def _as_text(cell: str) -> str:
    """Keep a spreadsheet from running the cell as a formula."""
    return f"'{cell}" if _FORMULA.match(cell) and not _NEGATIVE_NUMBER.fullmatch(cell) else cell

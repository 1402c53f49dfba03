"""A document as a row of CSV or TSV."""

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass

from ..rules.context import Context
from .documents import values_as_text

# A spreadsheet looks past blanks and, in TSV, past a quote.
_FORMULA = re.compile(r"""[\t\r]|[\s"]*[=+\-@＝＋－＠]""")
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(?:\.[0-9]+)?")


@dataclass(frozen=True)
class DelimitedRow:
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

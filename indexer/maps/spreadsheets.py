"""Reading CSV and TSV as spreadsheets save them, a row at a time."""

import csv
import gzip
import io
import re
import zlib
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path
from typing import Any
from unicodedata import normalize

from ..errors import ConfigError
from ..formats.typed_text import ROUNDED_NUMBER, WORKBOOK_MARKS, wide_encoding

_DELIMITERS = "\t,;|"
_LINES_SEARCHED = 30  # for the header, above which a title may stand


def read_rows(path: Path, key: str | None, encoding: str | None) -> Iterator[list[str]]:
    """Yield the header, and then each row that is not empty, trimmed and of the same width."""
    with path.open("rb") as file:
        stream: Any = gzip.open(file) if file.peek(2)[:2] == b"\x1f\x8b" else file  # noqa: SIM115
        try:
            head = stream.peek(8)
            if head.startswith(WORKBOOK_MARKS):
                raise ConfigError(f"{path} is a workbook or an archive: save the table as CSV")
            codec = wide_encoding(head) or encoding or "utf-8"
            yield from _rows(path, io.TextIOWrapper(stream, codec, newline=""), key)
        except UnicodeDecodeError as error:
            raise ConfigError(
                f"{path}: byte 0x{error.object[error.start]:02X} is not {codec.upper()}. Save it "
                'as UTF-8, or name its code page, as in encoding="cp1252".'
            ) from None
        except (EOFError, LookupError, gzip.BadGzipFile, zlib.error) as error:
            raise ConfigError(f"{path}: {error}") from None


def _rows(path: Path, text: Iterator[str], key: str | None) -> Iterator[list[str]]:
    head = [line.lstrip("\ufeff") for line in islice(text, _LINES_SEARCHED)]
    start, delimiter = _find_header(path, head, key)
    # A tab file has quotes only around a cell that needs them, so others are text.
    is_quoted = delimiter != "\t" or not any(
        re.search(r'(?:^|\t)"[^"\t]*"[^"\t\r\n]', each) for each in head
    )
    quoting: Any = csv.QUOTE_MINIMAL if is_quoted else csv.QUOTE_NONE
    lines = chain(head[start:], text)
    reader = csv.reader(
        lines, delimiter=delimiter, quoting=quoting, skipinitialspace=True, strict=True
    )
    try:
        names = [_tidy(name) for name in next(reader)]
        yield [
            name if name and name not in names[:n] else f"column {n + 1}"
            for n, name in enumerate(names)
        ]
        place = next(
            (n for n, name in enumerate(names) if key and name.casefold() == key.casefold()), 0
        )
        for row in reader:
            cells = [*map(_tidy, row)] + [""] * (len(names) - len(row))
            if any(cells[len(names) :]):
                raise csv.Error(f"it has {len(row)} cells, and the header {len(names)}")
            if ROUNDED_NUMBER.fullmatch(cells[place]):
                raise csv.Error(
                    f"a spreadsheet has rounded the key {cells[place]}; save it as text"
                )
            if cells[place]:
                yield cells[: len(names)]
    except csv.Error as error:
        raise ConfigError(f"{path}, line {start + reader.line_num}: {error}") from None


def _find_header(path: Path, head: list[str], key: str | None) -> tuple[int, str]:
    """It is the first line that has the key's column; or, with no key named, several cells."""
    named = re.match(r"(?i)sep=(.)\s*$", head[0]) if head else None
    for number, line in enumerate(head):
        found = []
        for delimiter in named[1] if named else _DELIMITERS:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
            names = [name.casefold() for name in map(_tidy, cells) if name]
            if (key.casefold() in names if key else len(names) > 1) and not (named and number == 0):
                found.append((len(names), delimiter))
        if found:
            return number, max(found, key=lambda each: each[0])[1]
    wanted = f"a column {key!r}" if key else "several columns"
    raise ConfigError(f"{path}: none of its first lines is a header with {wanted}")


def _tidy(cell: str) -> str:
    if cell.startswith('="') and cell.endswith('"'):  # which keeps a number's leading zeros
        cell = cell[2:-1]
    return cell.strip(" \t\r\n\x1a") if cell.isascii() else normalize("NFC", cell).strip()

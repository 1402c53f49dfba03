"""Keeping a run's failed records."""

import os
import tempfile
import time
import zlib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from ...errors import BibdexError, log
from ...outcomes.summary import Summary
from ...setting.values import Settings
from .layout import HEADER, HEADER_WITH_GROUPS, Reject


@dataclass
class RejectMark:
    """The file's size and CRC, by which a resumed run knows it for its own."""

    size: int = 0
    crc: int = 0


class RejectFile:
    """It is made at the first failure, and never over another unasked."""

    def __init__(self, settings: Settings, summary: Summary, mark: RejectMark) -> None:
        self._summary, self._mark = summary, mark
        self._named = Path(settings["rejects.file"]) if settings["rejects.file"] else None
        self._may_overwrite: bool = settings["rejects.overwrite"]
        self._file: IO[bytes] | None = None

    def check(self) -> None:
        """Refuse at the start what would otherwise stop the run at its first failure."""
        if self._named and self._named.exists() and not self._may_overwrite:
            raise BibdexError(
                f"the reject file {self._named} exists: name another, or give --overwrite-rejects"
            )
        if self._named and not os.access(self._named.parent, os.W_OK):
            raise BibdexError(f"cannot write the reject file {self._named}")

    def open(self) -> None:
        """Go on with a resumed run's file, cutting off what its checkpoint had not counted."""
        earlier = Path(self._summary.reject_file) if self._summary.reject_file else None
        is_wanted = earlier and (not self._named or self._named.absolute() == earlier)
        if earlier and is_wanted and _starts_as_counted(earlier, self._mark):
            self._file = earlier.open("r+b")
            self._file.seek(self._mark.size)
            self._file.truncate()
            return
        if earlier:
            log.warning("The records that failed before the stop were kept in %s.", earlier)
            self._summary.reject_file, self._mark.size, self._mark.crc = None, 0, 0
        self.check()
        if self._named and self._named.is_file():  # an earlier run's rejects must not pass for ours
            self._named.write_bytes(HEADER)

    def add(self, rejects: Sequence[Reject], *, may_have_groups: bool = False) -> None:
        header = HEADER_WITH_GROUPS if may_have_groups else HEADER
        data = b"".join([header * (self._file is None), *(each.to_line() for each in rejects)])
        try:
            self._file = self._file or self._create()
            self._file.write(data)
            self._file.flush()
        except OSError as error:
            name = error.filename or self._named or self._summary.reject_file
            raise BibdexError(f"cannot write the reject file {name}: {error.strerror}") from None
        self._summary.reject_file = str(Path(self._file.name).absolute())
        self._mark.size += len(data)
        self._mark.crc = zlib.crc32(data, self._mark.crc)

    def close(self) -> None:
        if self._file:
            with suppress(OSError):  # each write was flushed, so this fault has been reported
                self._file.close()

    def _create(self) -> IO[bytes]:
        if self._named:
            return self._named.open("wb" if self._may_overwrite else "xb")
        folder = Path.cwd() if os.access(Path.cwd(), os.W_OK) else Path(tempfile.gettempdir())
        stem = time.strftime("bibdex-rejects-%Y%m%d-%H%M%S")
        path, number = folder / f"{stem}.jsonl", 1
        while True:
            try:
                return path.open("xb")
            except FileExistsError:
                number += 1
                path = folder / f"{stem}-{number}.jsonl"


def _starts_as_counted(path: Path, mark: RejectMark) -> bool:
    crc, left = 0, mark.size
    with suppress(OSError), path.open("rb") as file:
        while block := file.read(min(left, 1 << 20)):
            crc, left = zlib.crc32(block, crc), left - len(block)
    return (crc, left) == (mark.crc, 0)

"""Keeping a run's failed records."""

import os
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import IO

from ..errors import BibdexError
from ..outcomes import Summary
from ..reject_format import HEADER, Reject
from ..setting_values import Settings


class RejectFile:
    """It is made at the first failure, and never over another unasked."""

    def __init__(self, settings: Settings) -> None:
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

    def open(self, summary: Summary) -> None:
        """Go on with a resumed run's file, cutting off what its checkpoint had not counted."""
        if summary.reject_file and Path(summary.reject_file).is_file():
            self._file = Path(summary.reject_file).open("r+b")  # noqa: SIM115
            self._file.seek(sum(map(len, islice(self._file, 1 + summary.failed))))
            self._file.truncate()
            return
        self.check()
        if self._named and self._named.is_file():  # an earlier run's rejects must not pass for ours
            self._named.write_bytes(HEADER)

    def add(self, rejects: Sequence[Reject], summary: Summary) -> None:
        try:
            if self._file is None:
                self._file = self._create()
                self._file.write(HEADER)
            self._file.writelines(reject.to_line() for reject in rejects)
            self._file.flush()
        except OSError as error:
            name = error.filename or self._named or summary.reject_file
            raise BibdexError(f"cannot write the reject file {name}: {error.strerror}") from None
        summary.reject_file = str(Path(self._file.name).absolute())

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

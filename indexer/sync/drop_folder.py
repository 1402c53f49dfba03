"""The files that a sync is given: their order, and whether each is ready to be read."""

import glob
import re
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from ..sources.files import expand
from .state import storable

# The endings that upload programs give a file until it is whole.
_UNFINISHED = (".part", ".partial", ".filepart", ".crdownload", ".tmp", ".temp", "~")
_CHECKSUMS = (".md5", ".sha1", ".sha256", ".sha512")
_YEAR_LAST = re.compile(r"(?<![0-9])[0-3][0-9][-_.]?[0-3][0-9][-_.]?20[0-9]{2}(?![0-9])")
_DATE = re.compile(r"(?<![0-9])((?:19|20)[0-9]{2})[-_.]?(0[1-9]|1[0-2])[-_.]?([0-3][0-9]+)")


class Dropped(NamedTuple):
    path: Path
    folder: str  # only the files of one folder are held against each other for age
    name: str  # within that folder
    is_in_folder: bool  # rather than named by itself


def list_folder(folder: Path, more: Iterable[Path] = ()) -> list[Dropped]:
    """Return the files in order, with `more` from elsewhere in their places among them."""
    names = {path: path.name for path in more}
    names |= {
        path: str(path.relative_to(folder)) for path in expand([folder]) if isinstance(path, Path)
    }
    place = storable(str(folder.resolve()))
    return in_order(
        Dropped(path, place, storable(name), True)
        for path, name in names.items()
        if not name.lower().endswith(_UNFINISHED + _CHECKSUMS)
    )


def list_named(paths: Sequence[Path], more: Iterable[Path] = ()) -> list[Dropped]:
    """Files keep the order they were named in, unless it is a shell's, which puts 10 before 2."""
    listed: list[Dropped] = []
    for folder, neighbours in groupby(paths, key=lambda path: path.parent):
        place, named = storable(str(folder.resolve())), list(neighbours)
        files = [Dropped(path, place, storable(path.name), False) for path in [*named, *more]]
        listed += in_order(files) if named == sorted(named) else files
        more = ()
    return listed


def in_order(files: Iterable[Dropped]) -> list[Dropped]:
    files = list(files)
    are_dated = all(date_in(each.name) for each in files)
    return sorted(files, key=lambda each: _turn(each.name, are_dated))


def comes_after(name: str, other: str, *, is_in_folder: bool) -> bool | None:
    """Whether a file is the newer by its name. None if the other's name does not tell its age."""
    are_dated = bool(date_in(name) and date_in(other))
    numbers, others = _numbers(name), _numbers(other)
    if _turn(name, are_dated) <= _turn(other, are_dated):
        return False
    if are_dated:
        return is_in_folder or date_in(name) > date_in(other) or numbers > others
    if not others or _YEAR_LAST.search(other):  # such as thursday.mrc, or new_01012027.mrc
        return None if is_in_folder else False
    return numbers >= others if is_in_folder else numbers > others  # deletes_1 is before adds_2


def uncompressed(name: str) -> str:
    return re.sub(r"\.(?:gz|bz2|zip)$", "", name)


def lists_elsewhere(patterns: Iterable[str]) -> list[Path]:
    """Return the lists of ids that patterns name by their path, as `deletes/*.txt` does."""
    found = (Path(name) for each in patterns if "/" in each for name in glob.glob(each))  # noqa: PTH207
    return [path for path in found if path.is_file()]


def stamp_of(path: Path) -> str:
    """Return what changes whenever a file does, even if it is given its old time back."""
    try:
        status = path.stat()
    except OSError:
        return ""
    return f"{status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"


def modified(stamp: str | None) -> float:
    return int(stamp.split()[1]) / 1e9 if stamp else 0


def being_written(stamps: dict[Path, str], quiet_seconds: float) -> set[Path]:
    """Return the files that a program holds open to write, or that change as they are watched."""
    if not stamps:
        return set()
    busy = _open_for_writing()
    with suppress(OSError):
        age = time.time() - max(path.stat().st_mtime for path in stamps)
        time.sleep(max(quiet_seconds - max(age, 0), 0))
    return {
        path for path in stamps if str(path.resolve()) in busy or stamp_of(path) != stamps[path]
    }


def _open_for_writing() -> set[str]:
    """Only root sees the programs of other users, and only Linux says how a file is open."""
    import psutil

    return {
        file.path
        for process in psutil.process_iter(["open_files"])
        for file in process.info["open_files"] or ()
        if getattr(file, "mode", "r") != "r"
    }


def _turn(name: str, is_dated: bool) -> tuple[str, list[tuple[str, int]], str]:
    """A date comes first, so that `deletes_20260102` follows `updates_20260101`."""
    pieces = re.findall("([^0-9]*)([0-9]*)", name)
    return date_in(name) * is_dated, [(text, int(number or -1)) for text, number in pieces], name


def date_in(name: str) -> str:
    return "".join(match.groups()) if (match := _DATE.search(name)) else ""


def _numbers(name: str) -> list[int]:
    return [int(number) for number in re.findall("[0-9]+", uncompressed(name))]

"""Warnings about a config, each with the line that drew it."""

import ast
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import log
from ..marc.doubts import listener
from ..marc.patterns import posix_doubt
from .rulebook import Rulebook, place_in_file


@contextmanager
def warning_of_doubts(rulebook: Rulebook) -> Iterator[None]:
    """Log the doubts that arise while configs load, once for each line."""
    said: dict[str, set[str]] = {}

    def say(place: str, message: str) -> None:
        if place not in said.setdefault(message, set()):
            said[message].add(place)
            log.warning("%s: %s", place, message)

    token = listener.set(lambda message: say(_config_line(rulebook), message))
    try:
        yield
    finally:
        listener.reset(token)
    for path in (*rulebook.configs, *rulebook.modules):
        for line, message in _misread_patterns(path):
            if message not in said:
                say(place_in_file(str(path), line), message)


def _config_line(rulebook: Rulebook) -> str:
    configs = set(map(str, rulebook.configs))
    for frame, line in traceback.walk_stack(None):
        if frame.f_code.co_filename in configs:
            return place_in_file(frame.f_code.co_filename, line)
    return "a config"


def _misread_patterns(path: Path) -> Iterator[tuple[int, str]]:
    """Find those that the library's own functions give to `re`, which no macro sees."""
    if path.suffix != ".py" or not path.is_file() or b":]" not in (source := path.read_bytes()):
        return
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.Call(
                func=ast.Attribute(value=ast.Name(id="re"), attr=function),
                args=[ast.Constant(value=str(text)), *_],
            ) if function != "escape" and (doubt := posix_doubt(text)):
                yield node.lineno, doubt

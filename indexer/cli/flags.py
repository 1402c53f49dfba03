"""Declaring a flag in one line, spelt as the help shows it."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, Protocol, TypeVar

import click

Command = TypeVar("Command", bound=Callable[..., Any])


class Decorator(Protocol):
    def __call__(self, command: Command, /) -> Command: ...


FILE = click.Path(dir_okay=False, path_type=Path)
FOLDER = click.Path(file_okay=False, path_type=Path)


def flag(spelling: str, help: str, **traits: Any) -> Decorator:
    """In `-f --file files FILE...`, `files` is the parameter, and the dots allow repeats."""
    *names, last = spelling.split()
    if last.isupper():
        traits |= {"metavar": last.removesuffix("..."), "multiple": last.endswith("...")}
    else:
        names.append(last)
        traits.setdefault("is_flag", "type" not in traits or None)
    return click.option(*names, help=help, **traits)


def setting_flag(key: str, spelling: str, help: str, value: Any = None, **traits: Any) -> Decorator:
    """A flag that gives a setting: its argument, or `value`. Such flags beat `-s`."""
    return gathering_flag("settings", key, spelling, help, value, **traits)


def gathering_flag(
    group: str, key: str, spelling: str, help: str, value: Any = None, **traits: Any
) -> Decorator:
    """A flag that commands share, and so read from `gathered`, not as a parameter."""

    def note(context: click.Context, _: click.Parameter, given: Any) -> None:
        if given is not None and given is not False and given != ():
            gathered(group)[key] = given if value is None else value

    return flag(spelling, help, expose_value=False, callback=note, **traits)


def gathered(group: str) -> dict[str, Any]:
    found: dict[str, Any] = click.get_current_context().meta.setdefault(f"bibdex.{group}", {})
    return found


def stacked(*decorators: Decorator) -> Decorator:
    def decorate(command: Any) -> Any:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate

"""Macros, and checking at load that what a config gives as a step is one."""

import inspect
import reprlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, update_wrapper
from typing import Any, Generic, ParamSpec

from ..errors import BibdexError, ConfigError, did_you_mean
from .context import Context, Step


class NotMigratedError(Exception):
    """A rule has reached something that is still to be written, and so gives no values."""


class StandIn:
    """Serves as any function or macro's argument, so that the config's other rules can run."""

    __name__ = "not_migrated"
    __iter__ = None  # or indexing would make it an endless list

    def __init__(self, is_loaded: Callable[[], bool]) -> None:
        self._is_loaded = is_loaded

    def __call__(self, *arguments: Any, **options: Any) -> "StandIn":
        if self._is_loaded():
            raise NotMigratedError("this is not migrated yet")
        return self

    __getitem__ = __call__


def refuse_unfinished(markers: Sequence[str]) -> None:
    """An index loaded by part of the rules would look whole."""
    if markers:
        raise ConfigError(
            f"Solr is not loaded while a not_migrated marker is left. To see the documents, give "
            f"-w json. `bibdex check` lists the markers; the first of {len(markers)} is at "
            f"{markers[0]}"
        )


Change = Callable[[list[Any]], list[Any]]


# An `Edit` and a `Reading` are data, not closures, so that the mapper can skip a rule whose spec
# has found nothing, and can call the others without their steps' wrapping.
@dataclass(frozen=True)
class Edit:
    """Puts what `change` makes of the values in their place, if there are over `few` of them."""

    change: Change
    few: int = 0
    is_one_for_one: bool = False

    def __call__(self, record: Any, values: list[Any], context: Context) -> None:
        if len(values) > self.few:
            values[:] = self.change(values)


@dataclass(frozen=True)
class Reading:
    """Adds a finder's finds, or what `read` makes of them, and then edits all the values."""

    finder: Callable[[Any], Sequence[Any]]
    read: Change | None = None
    reasons: Callable[[Sequence[Any]], Iterable[str]] | None = None
    edits: tuple[Edit, ...] = ()

    def __call__(self, record: Any, values: list[Any], context: Context) -> None:
        finds = self.finder(record)
        if finds or self.has_default:
            values += self.read([*finds]) if self.read else finds
        if self.reasons and context.is_explaining:
            for reason in self.reasons(finds):
                context.explain(reason)
        for edit in self.edits:
            if len(values) > edit.few:
                values[:] = edit.change(values)

    @cached_property
    def has_default(self) -> bool:
        """Whether `read` gives values for no finds. Asked when a record first has none."""
        try:
            return bool(self.read and self.read([]))
        except BibdexError:  # it means the record to fail
            raise
        except Exception:  # it was written for finds, as `found[0]` is
            return False

    def as_changes(self) -> tuple[Change | None, Change | None]:
        """Return what it makes of one find and of several, where a rule has no values yet."""
        edits = [Edit(self.read), *self.edits] if self.read else [*self.edits]
        for_one, is_still_one = [], True
        for edit in edits:
            if not (is_still_one and edit.few):
                for_one.append(edit)
                is_still_one = is_still_one and edit.is_one_for_one
        return _in_turn(for_one), _in_turn(edits)


def _in_turn(edits: list[Edit]) -> Change | None:
    """The first edit is known to have enough values."""
    if len(edits) < 2:
        return edits[0].change if edits else None
    first, later = edits[0].change, [(edit.change, edit.few) for edit in edits[1:]]

    def change_in_turn(values: list[Any]) -> list[Any]:
        values = first(values)
        for change, few in later:
            if len(values) > few:
                values = change(values)
        return values

    return change_in_turn


@dataclass(frozen=True)
class WithLayout:
    """A step that has nothing to do unless the configs say where holdings or items are."""

    step: Step

    def __call__(self, record: Any, values: list[Any], context: Context) -> None:
        self.step(record, values, context)


@dataclass(frozen=True)
class WithAuthorities:
    """A step that has nothing to do unless the run has authorities."""

    step: Step

    def __call__(self, record: Any, values: list[Any], context: Context) -> None:
        self.step(record, values, context)


def joined(steps: Iterable[Step]) -> list[Step]:
    """Return the steps, with each reading and the edits after it made one."""
    fewer: list[Step] = []
    for step in steps:
        if fewer and isinstance(last := fewer[-1], Reading) and isinstance(step, Edit):
            fewer[-1] = replace(last, edits=(*last.edits, step))
        else:
            fewer.append(step)
    return fewer


Options = ParamSpec("Options")

_RENAMED_OPTIONS = {"from": "from_tag", "to": "to_tag"}


class LabelledStep:
    """A step, with the words that a config used for it."""

    def __init__(self, step: Step, label: str) -> None:
        self.step = step
        self.label = label
        # A bound method is called faster than an object is.
        self.run: Step = step.__call__ if isinstance(step, Reading | Edit) else step

    def __call__(self, record: Any, values: list[Any], context: Context) -> None:
        self.run(record, values, context)

    def __repr__(self) -> str:
        return self.label


class Macro(Generic[Options]):
    """A function that checks its options once and returns a step."""

    __name__: str

    def __init__(self, function: Callable[Options, Step]) -> None:
        self._function = function
        self._signature = inspect.signature(function)
        update_wrapper(self, function)

    def __call__(self, *arguments: Options.args, **options: Options.kwargs) -> Step:
        self._check(arguments, options)
        awaited = [each for each in arguments if isinstance(each, StandIn)]
        step = awaited[0] if awaited else self._function(*arguments, **options)
        if not callable(step):
            raise ConfigError(f"the macro {self.__name__} must return a step, not {step!r}")
        words = [*map(short, arguments), *(f"{k}={short(v)}" for k, v in options.items())]
        return LabelledStep(as_step(step).step, f"{self.__name__}({', '.join(words)})")

    def _check(self, arguments: tuple[Any, ...], options: Mapping[str, Any]) -> None:
        known = self._signature.parameters
        takes_any = any(each.kind is each.VAR_KEYWORD for each in known.values())
        for name in options:
            if name not in known and not takes_any:
                hint = did_you_mean(_RENAMED_OPTIONS.get(name, name), known)
                raise ConfigError(f"{self.__name__} has no option {name!r}.{hint}")
        try:
            self._signature.bind(*arguments, **options)
        except TypeError as error:
            raise ConfigError(f"{self.__name__}: {error}") from None

    def __repr__(self) -> str:
        return self.__name__


def macro(function: Callable[Options, Step]) -> Macro[Options]:
    """Mark a function as a macro, so that it can be named without parentheses."""
    return Macro(function)


StepOrMacro = Step | Macro[...]
Steps = StepOrMacro | Sequence["Steps"]


def as_steps(steps: Iterable[Steps]) -> Iterator[LabelledStep]:
    """Yield each step, checked, with those of a list in its place."""
    for step in steps:
        yield from as_steps(step) if isinstance(step, list | tuple) else [as_step(step)]


def as_step(step: Any) -> LabelledStep:
    """Return a checked step. A macro is called with its defaults."""
    if isinstance(step, Macro):
        step = step()
    if isinstance(step, LabelledStep):
        return step
    if isinstance(step, Reading | Edit):  # sound by their making, and a signature is slow to read
        return LabelledStep(step, type(step).__name__)
    hint = " It takes all three, even if it uses fewer."
    if isinstance(step, str):
        hint = f" To read a field, write extract_marc({step!r})."
    elif callable(step) and accepts(step, 1):
        hint = " To apply a function to each value, wrap it in transform()."
    check_function(step, ("record", "values", "context"), hint)
    return LabelledStep(step, short(step))


def check_function(function: Any, names: tuple[str, ...], hint: str = "") -> None:
    """Raise `ConfigError` unless this is a function that takes these arguments."""
    if not callable(function) or not accepts(function, len(names)):
        wanted = f"a function of ({', '.join(names)})"
        raise ConfigError(f"{short(function)} is not {wanted}.{hint}")


def accepts(function: Callable[..., object], count: int) -> bool:
    try:
        inspect.signature(function).bind(*range(count))
    except TypeError:
        return False
    except ValueError:  # some built-in functions have no signature, and none of them is a step
        return count == 1
    return True


_REPR = reprlib.Repr()
_REPR.maxstring = _REPR.maxother = 120


def short(value: Any) -> str:
    """Return a value as a config might have written it."""
    return str(getattr(value, "__name__", None) or _REPR.repr(value))

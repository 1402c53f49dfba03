"""Fields that rules may read but that no writer gets. A last rule drops them."""

from typing import Any

from ..errors import ConfigError, did_you_mean, log
from .context import Context
from .rulebook import Rule, Rulebook, place_in_file
from .steps import LabelledStep


def dropping_rule(rulebook: Rulebook) -> Rule:
    """Return that rule, once the configs have all run."""
    names = tuple(rulebook.scratch)
    written = {name for rule in rulebook.rules for name in (*rule.names, *rule.mentions)}
    for name, place in rulebook.scratch.items():
        if name == rulebook.settings["id_field"]:
            raise ConfigError(f"{place_in_file(*place)}: the id, {name}, cannot be a scratch field")
        if name not in written:
            doubt = f"no rule names the scratch field {name!r}.{did_you_mean(name, written)}"
            log.warning("%s: %s", place_in_file(*place), doubt)

    def drop(record: Any, _: list[Any], context: Context) -> None:
        for name in names:
            values = context.output.pop(name, None)
            if values is not None and context.is_explaining:
                context.explain(f"{name} = {values!r} is not written")

    step = LabelledStep(drop, f"scratch_fields({', '.join(map(repr, names))})")
    return Rule((), (step,), *rulebook.scratch[names[0]], frozenset(names))

"""Default rules give way to a library's own, so a shared config can gain fields and break none."""

from .rulebook import Rulebook
from .undeclared import let_functions_replace_defaults


def drop_superseded(rulebook: Rulebook) -> None:
    """Drop the default rules of each field that has an ordinary rule."""
    own = {name for rule in rulebook.rules if not rule.is_default for name in rule.names}
    dropped = [rule for rule in rulebook.rules if rule.is_default and rule.names[0] in own]
    rulebook.rules[:] = [rule for rule in rulebook.rules if rule not in dropped]
    rulebook.superseded += dict.fromkeys(rule.names[0] for rule in dropped)


def settle_defaults(rulebook: Rulebook) -> None:
    """Drop and move the default rules, once the configs have all run."""
    drop_superseded(rulebook)
    rules = rulebook.rules
    for rule in [rule for rule in rules if rule.follows]:
        last = max((n for n, each in enumerate(rules) if rule.follows & {*each.names}), default=0)
        if rules.index(rule) < last:
            rules.remove(rule)
            rules.insert(last, rule)
    let_functions_replace_defaults(rulebook)

"""A chain of steps for each macro that needs no option, and for each part of those with parts."""

import inspect

from bibdex import macros as m
from bibdex.macros.dates.coded import PARTS as DATE_PARTS
from bibdex.macros.serials import PARTS as SERIAL_PARTS
from bibdex.rules.steps import Macro


def every_step():
    some_text = m.extract_marc("001:020a:035a:050ab:082a:245a:650a")
    chains = [
        [some_text, each]
        for each in vars(m).values()
        if isinstance(each, Macro)
        and all(
            option.default is not option.empty or option.kind is option.VAR_POSITIONAL
            for option in inspect.signature(each).parameters.values()
        )
        and each is not m.translation_map
    ]
    steps = [
        *map(m.date_range, DATE_PARTS),
        *map(m.copyright_date, ("status", "later_edition_year", "multiple_dates")),
        *(m.serial_issues(part, extended) for part in SERIAL_PARTS for extended in (False, True)),
        *map(m.serialized_marc, ("xml", "json", "binary")),
        m.extract_all_marc_values(from_tag="001"),
        m.extract_marc("LDR[6]:007[0]:008[35-37]:XXXa{$2!=x}", trim_punctuation=True),
        m.vernacular_pairs("1XX:245"),
        m.template("{{ a }}{{ value }}", "001:245"),
    ]
    return [[step() if isinstance(step, Macro) else step for step in chain] for chain in chains] + [
        [step] for step in steps
    ]

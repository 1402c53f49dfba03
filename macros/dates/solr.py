"""The dates that systems stamp on records, as Solr wants them."""

import datetime
import re
from contextlib import suppress
from functools import lru_cache

from bibdex import Step, macro
from bibdex.kit import changes_on, expand_each

_FIRST_MARC_YEAR = "1966"
_STAMP = re.compile(
    r"([0-9]{4})[-/]?([0-9]{2})[-/]?([0-9]{2})"
    r"(?:[T ]?([0-9]{2}):?([0-9]{2}):?([0-9]{2})?)?(?![0-9])"
)


@macro
def solr_date() -> Step:
    """Turn each `yymmdd`, `yyyymmdd` or `yyyy-mm-dd`, with any time, into a Solr date.

    What is no date is dropped. So is a `yymmdd` that is neither past nor as late as MARC itself.

    >>> values("=008  980131s1997", extract_marc("008[0-5]"), solr_date)
    ['1998-01-31T00:00:00Z']
    """
    latest = str(datetime.date.today() + datetime.timedelta(days=1))  # today, somewhere

    @lru_cache(maxsize=16384)
    def dates(text: str) -> list[str]:
        if len(text) == 6 and text.isdigit():
            day = f"{19 + (text[:2] <= latest[2:4])}{text[:2]}-{text[2:4]}-{text[4:]}"
            return _checked(f"{day}T00:00:00") if _FIRST_MARC_YEAR <= day <= latest else []
        stamp = _STAMP.match(text)
        return _checked("{}-{}-{}T{}:{}:{}".format(*stamp.groups("00"))) if stamp else []

    def dates_today(text: str) -> list[str]:
        found = dates(text := text.strip())
        if not found and len(text) == 6 and text[:2] == latest[2:4]:  # later in this year
            with suppress(ValueError):
                changes_on(datetime.date.fromisoformat(f"20{text}") - datetime.timedelta(days=1))
        return found

    return expand_each(dates_today)


def _checked(moment: str) -> list[str]:
    try:
        datetime.datetime.fromisoformat(moment)
    except ValueError:
        return []
    return [moment + "Z"]

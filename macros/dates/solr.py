"""The dates that systems stamp on records, as Solr wants them."""

import datetime
import re
from functools import lru_cache

from bibdex import Step, macro
from bibdex.kit import expand_each

_FIRST_MARC_YEAR = 1966
_STAMP = re.compile(
    r"([0-9]{4}|[0-9]{2}(?=[0-9]{4}$))[-/]?([0-9]{2})[-/]?([0-9]{2})"
    r"(?:[T ]?([0-9]{2}):?([0-9]{2}):?([0-9]{2})?)?(?![0-9])"
)


@macro
def solr_date() -> Step:
    """Turn each `yymmdd`, `yyyymmdd` or `yyyy-mm-dd`, with any time, into a Solr date.

    What is no date is dropped. So is a `yymmdd` that is neither past nor as late as MARC itself.

    >>> values("=008  980131s1997", extract_marc("008[0-5]"), solr_date)
    ['1998-01-31T00:00:00Z']
    """
    tomorrow = datetime.date.today() + datetime.timedelta(days=1)  # today, somewhere

    @lru_cache(maxsize=16384)
    def dates(text: str) -> list[str]:
        stamp = _STAMP.match(text.strip())
        if not stamp:
            return []
        year, month, day, hour, minute, second = map(int, stamp.groups("0"))
        if is_short := len(stamp[1]) == 2:
            year += 2000 if year + 2000 <= tomorrow.year else 1900
        try:
            moment = datetime.datetime(year, month, day, hour, minute, second)
        except ValueError:
            return []
        if is_short and (year < _FIRST_MARC_YEAR or moment.date() > tomorrow):
            return []
        return [moment.isoformat() + "Z"]

    return expand_each(dates)

"""One name for a place, whether it was a heading or a run of subdivisions."""

import itertools
import re
from collections.abc import Sequence

from bibdex import TranslationMap

_QUALIFIED = re.compile(r"(.+?) \((.+)\)")
# A qualifier that is a kind of place follows a colon. One that is itself a place comes first.
_KIND = re.compile(
    r"(?:City|Town|Township|Village|Borough|County|District|Province|Region|State|Department"
    r"|Prefecture|Canton|Island|Lake|River|Mountain|Kingdom|Duchy|Diocese|Territory|Colony"
    r"|Extinct city|Emirate|Federation|Republic|Sheng|Shi|Oblast)"
)


class Places:
    def __init__(self) -> None:
        self.areas = TranslationMap("marc_geographic_headings")
        self._qualifiers = dict(TranslationMap("place_qualifiers"))
        self._large = {name for name in self.areas.values() if isinstance(name, str)}

    def named(self, run: Sequence[str]) -> list[str]:
        """Return the places in a run such as `Illinois`, `Chicago`, the smallest first."""
        names, within = [run[0]], self._as_qualifier(run[0])
        for before, place in itertools.pairwise(run):
            is_state = before in self._qualifiers and before != "United States"
            if place in self._large and not is_state:  # it needs no qualifier
                names.append(place)
                within = self._as_qualifier(place)
            else:
                names.insert(0, _qualified(place, within))
                within = f"{place.partition(' (')[0]}, {within}"
        return names

    def _as_qualifier(self, place: str) -> str:
        name, _, qualifier = place.removesuffix(")").partition(" (")
        if qualifier in self._qualifiers.values():
            name = f"{name}, {qualifier}"
        return str(self._qualifiers.get(place) or name)


def unnested(place: str) -> str:
    """Return `Brooklyn (New York (N.Y.))` as `Brooklyn (New York, N.Y.)`."""
    return re.sub(r"(\([^()]+) \(([^()]+)\)\)$", r"\1, \2)", place)


def _qualified(place: str, within: str) -> str:
    parts = _QUALIFIED.fullmatch(place)
    if not parts:
        return f"{place} ({within})"
    name, qualifier = parts.groups()
    larger, colon, kind = qualifier.partition(" : ")
    if larger.endswith(within):
        return place
    if not colon and _KIND.fullmatch(qualifier):
        return f"{name} ({within} : {qualifier})"
    return f"{name} ({larger}, {within}{colon}{kind})"

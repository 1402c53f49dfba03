"""The numbers by which records are joined."""

from ..errors import ConfigError
from ..marc.specs import Part, parse_spec
from ..marc.view import RecordView

_UNION_CATALOGUES = ("(OCoLC)", "(DLC)")


class Key:
    """What records are joined by: the values of a spec's parts, the first part's first."""

    def __init__(self, spec: str) -> None:
        self.spec = spec
        self._parts = parse_spec(spec)
        self.tags = {tag for part in self._parts for tag in part.tags}
        if not self.tags:
            raise ConfigError("a key is a spec, such as '001' or '901a'")

    def values(self, view: RecordView) -> list[str]:
        """A link may name the number's source first, as in (OCoLC)123, which is left off."""
        found = []
        for part in self._parts:
            for text in _texts(part, view):
                if key := _bare(text):
                    found.append(key)
        return found

    def numbers(self, view: RecordView) -> list[str]:
        """Return those of the first part that has any, with their sources where those matter.

        A host's links may be to any catalogue, and OCLC's number 123 is not the library's 123.
        """
        found: list[str] = []
        for part in self._parts:
            for text in filter(_bare, _texts(part, view)):
                if text.startswith(_UNION_CATALOGUES):
                    found.append(text.replace(" ", ""))
                    continue
                found.append(_bare(text))
                if "001" in part.tags and (source := f"({view.first('003')})") in _UNION_CATALOGUES:
                    found.append(source + found[-1].replace(" ", ""))
            if found:
                break
        return found


def _texts(part: Part, view: RecordView) -> list[str]:
    """A plain loop, as the main process runs it for every record and must keep ahead."""
    found: list[str] = []
    for place, tag in enumerate(view.tags):
        if tag in part.tags and (not part.tests or part.accepts(view.fields[place], view)):
            found += part.read(tag, view.fields[place])
    return found


def _bare(number: str) -> str:
    return (number.partition(")")[2] if number[:1] == "(" else number).strip()

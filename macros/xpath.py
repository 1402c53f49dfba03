"""Taking values from XML that is not MARC."""

from collections.abc import Mapping
from typing import Any

from bibdex import ConfigError, Context, RecordError, Settings, Step, macro
from bibdex.kit import normalize_text

_OAI = {"oai": "http://www.openarchives.org/OAI/2.0/"}


@macro
def extract_xpath(xpath: str, *, ns: Mapping[str, str] | None = None, to_text: bool = True) -> Step:
    """Add a value for each match of an XPath 1.0 expression, in document order.

    An element gives its text nodes that are not blank, joined by a blank; with `to_text=False`
    it gives itself. `ns` is laid over the setting `nokogiri.namespaces`.

    >>> from lxml import etree
    >>> values(etree.XML("<book><title>Cats</title></book>"), extract_xpath("/book/title"))
    ['Cats']
    """
    from lxml import etree

    try:
        etree.XPath(xpath)
    except (etree.XPathError, TypeError) as error:
        raise ConfigError(f"bad XPath {xpath!r}: {error}") from None
    find = None

    def compiled(settings: Settings) -> etree.XPath:
        """A later line of the config may still set the prefixes, so this waits for a record."""
        nonlocal find
        find = find or etree.XPath(
            xpath, namespaces={**_OAI, **settings["nokogiri.namespaces"], **(ns or {})}
        )
        return find

    def step(record: Any, values: list[Any], context: Context) -> None:
        if not etree.iselement(record):
            raise RecordError(
                "extract_xpath reads other XML: give -r xml, or set reader_class_name"
            )
        result = compiled(context.settings)(record)
        found: list[Any] = result if isinstance(result, list) else [result]
        if to_text:
            found = list(map(_as_value, found))
            if context.settings["marc_source.normalization"] != "none":
                found = [normalize_text(each) if isinstance(each, str) else each for each in found]
        values += found

    return step


def _as_value(match: Any) -> Any:
    if isinstance(match, float):
        return int(match) if match.is_integer() else match
    if hasattr(match, "xpath"):
        return " ".join(text for text in match.xpath(".//text()") if text.strip())
    return str(match) if isinstance(match, str) else match

"""Mistakes that make no record fail, and that `check` finds by looking at the documents."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from fnmatch import fnmatchcase
from typing import Any

from lxml import etree

from ..errors import did_you_mean
from ..maps.search_path import MapSearchPath
from ..rules.rulebook import Rulebook, bundled_folder, place_in_file

# The usual names of the field for a record's own title, with an ending for its type.
_TITLE = re.compile("(?:main_)?title(?:_main|_display)?(?:_(?:te?|s)[sim]*|_txt)?")
# The bundled maps that reword a fixed set of keys. Other maps may gain a library's own codes.
_LABEL_MAPS = (
    *("marc_format_labels", "access_labels", "copyright_status"),
    *("marc_date_types", "lcc_top_level", "dewey_classes"),
)
_MAPS_OF_FORMATS = ("marc_kinds", "marc_genre_leader", "marc_genre_007")
_OWN_CLASSIFIER = re.compile(r"classifier=(?!(?:Catalogue|Format)Classifier\b)")


class DocumentChecks:
    """Is shown each document, and then gives the problems."""

    def __init__(self, rulebook: Rulebook, *, has_schema: bool) -> None:
        self._rulebook = rulebook
        self._documents = 0
        self._titles = [*filter(_TITLE.fullmatch, rulebook.field_names)]
        self._without_title: Counter[str] = Counter()
        self._single_valued = [] if has_schema else _single_valued_names(rulebook)
        self._with_several: Counter[str] = Counter()
        self._examples: dict[str, str] = {}
        self._strange_keys = [*_strange_keys(rulebook)]

    def see(self, key: str | None, document: Mapping[str, list[Any]]) -> None:
        self._documents += 1
        self._without_title.update(name for name in self._titles if not document.get(name))
        for name, values in document.items():
            if len(values) > 1 and any(fnmatchcase(name, each) for each in self._single_valued):
                self._with_several[name] += 1
                self._examples.setdefault(name, f"id {key} has {values!r:.80}")
        if self._strange_keys:  # a label that reaches a document shows that its key is used
            shown = [value for values in document.values() for value in values]
            self._strange_keys = [each for each in self._strange_keys if each[0] not in shown]

    def problems(self) -> Iterator[str]:
        total = f"{self._documents:,}"
        if lacking := [
            n for n, count in self._without_title.items() if count > self._documents / 2
        ]:
            count = max(self._without_title.values())
            yield (
                f"Most documents have no title: {count:,} of {total} lack {', '.join(lacking)}. "
                "Check the rule, and that the records are MARC 21."
            )
        for name, count in self._with_several.items():
            places = " and ".join(r.place for r in self._rulebook.rules if name in r.names)
            rules = f" (rule at {places})" if places else ""
            yield (
                f"{name}{rules} is single-valued, but has several values in {count:,} of {total} "
                f"documents: {self._examples[name]}. Solr would refuse them. Use first_only, or "
                "replace_field in place of to_field. If your schema differs, check with -u."
            )
        yield from (problem for _, problem in self._strange_keys)


def _single_valued_names(rulebook: Rulebook) -> list[str]:
    """Return the names and patterns that are single-valued in Blacklight's schema and in ours."""
    schema = etree.parse(bundled_folder() / "solr" / "schema.xml")
    names = [
        str(each.get("name"))
        for each in schema.iter("dynamicField")
        if each.get("multiValued") != "true"
    ]
    if bundled_folder() / "blacklight.py" not in rulebook.configs:
        # In Solr's own example schema, an ending such as _ss means several values.
        names = [name for name in names if not name.endswith("s")]
    return [rulebook.settings["id_field"], *names]


def _strange_keys(rulebook: Rulebook) -> Iterator[tuple[Any, str]]:
    """For each key that no bundled macro asks for, yield any label of its own, and the problem."""
    steps = " ".join(step.label for rule in rulebook.rules for step in rule.steps)
    for name in _LABEL_MAPS:
        known = [*MapSearchPath().table(name).entries]
        # A library's own code may ask for any key, so then only a likely slip counts.
        is_open = f"'{name}'" in steps and name != "copyright_status"
        if name == "marc_format_labels":
            known += _own_formats(rulebook)
            is_open = is_open or bool(_OWN_CLASSIFIER.search(steps))
        entries = rulebook.maps.table(name).entries
        usual_labels = [entries.get(key, key) for key in known]
        for key, label in entries.items():
            hint = _nearest(key, known)
            if key not in known and repr(key) not in steps and (hint or not is_open):
                advice = hint or f" The keys are: {', '.join(dict.fromkeys(known))}."
                file = place_in_file(str(rulebook.maps.file_of(name)), None)
                sign_of_use = None if label in usual_labels else label
                yield sign_of_use, f"{file}: nothing uses the key {key!r}.{advice}"


def _own_formats(rulebook: Rulebook) -> Iterator[str]:
    for name in _MAPS_OF_FORMATS:
        for label in rulebook.maps.table(name).entries.values():
            yield from label if isinstance(label, list) else filter(None, [label])


def _nearest(key: str, known: list[str]) -> str:
    """`Journal` is too short to be like `Journal/Newspaper`, but is a part of it."""
    whole = [each for each in known if key.casefold() in each.casefold().split("/")]
    return f" Did you mean {whole[0]!r}?" if whole else did_you_mean(key, known)

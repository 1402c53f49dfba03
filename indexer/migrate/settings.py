"""traject's settings."""

import re

from tree_sitter import Node

from ..errors import ConfigError
from ..run.reader_choice import READER_NAMES
from ..setting.table import RETIRED, SETTINGS, SYNONYMS
from ..setting.values import Settings
from ..writers.choice import writer_name
from .code.kinds import BOOLEAN, TEXT
from .code.python import Value, quoted, typed
from .code.syntax import NotCarriedError, as_comment
from .draft import Draft

_NAMESPACES = {key.partition(".")[0] for key in SETTINGS if "." in key}
_NOT_NEEDED = RETIRED | {"processing_thread_pool": "there is a worker for each core, or as -j says"}
# To traject any text turns these on, even "false".
_SWITCHES = (
    *("allow_nil_values", "allow_duplicate_values", "allow_empty_fields"),
    *("json_writer.pretty_print", "nokogiri.strict_mode"),
)


def setting(draft: Draft, statement: Node, verb: str, key: str, given: Node) -> list[str]:
    """Return the line that provides or stores a setting, or says why none is needed."""
    is_known = key in SETTINGS or key in SYNONYMS
    if key in _NOT_NEEDED:
        return [*as_comment(statement), f"#   is not needed: {_NOT_NEEDED[key]}"]
    if not is_known and "." in key and key.partition(".")[0] in _NAMESPACES:
        return [*as_comment(statement), "#   is a setting of neither traject nor bibdex"]
    if key in ("mapping_rescue", "writer", "output_stream"):
        raise NotCarriedError(f"{key} is a Ruby object")
    value = draft.settled(draft.top().value(given))
    if not value.kind.is_plain:
        raise NotCarriedError(f"{key} is a Ruby object")
    if key in ("log.file", "log.error_file") and re.match(r"[\w.].*/", typed(value) or ""):
        return [*as_comment(statement), "#   is left out: its folder lay where traject was run"]
    if key in _SWITCHES and value.kind == TEXT:
        value = Value("True", BOOLEAN)
    if key in ("writer_class_name", "reader_class_name"):
        _check_class(key, str(draft.fixed(value)))
    return [f"settings.{verb}({quoted(key)}, {value})"]


def _check_class(key: str, name: str) -> None:
    try:
        if key == "writer_class_name":
            writer_name(Settings({key: name}))
        elif name.lower().removeprefix("traject::").removesuffix("reader") not in READER_NAMES:
            raise ConfigError(name)
    except ConfigError:
        raise NotCarriedError(f"{name} is not one of bibdex's {key[:6]}s") from None

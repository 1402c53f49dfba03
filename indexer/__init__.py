"""Index MARC records into Solr by declarative rules.

The names here, and in `bibdex.macros`, `bibdex.kit` and `bibdex.testing`, are public. No other is.
"""

from .errors import BibdexError, ConfigError, RecordError
from .indexer import Indexer
from .outcomes.summary import RunStoppedError, Summary
from .rules.context import Context, Step
from .rules.declarations import (
    adjust_id,
    after_processing,
    after_stop,
    each_record,
    include,
    remove_field,
    replace_field,
    scratch_fields,
    settings,
    to_field,
)
from .rules.extractor import MarcExtractor
from .rules.steps import macro
from .rules.translation_map import TranslationMap
from .setting.values import Settings
from .version import __version__

__all__ = [
    "BibdexError",
    "ConfigError",
    "Context",
    "Indexer",
    "MarcExtractor",
    "RecordError",
    "RunStoppedError",
    "Settings",
    "Step",
    "Summary",
    "TranslationMap",
    "__version__",
    "adjust_id",
    "after_processing",
    "after_stop",
    "each_record",
    "include",
    "macro",
    "remove_field",
    "replace_field",
    "scratch_fields",
    "settings",
    "to_field",
]

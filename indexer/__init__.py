"""Index MARC records into Solr by declarative rules.

The names here, and in `bibdex.macros`, `bibdex.kit` and `bibdex.testing`, are public. No other is.
"""

from .errors import BibdexError, ConfigError, RecordError
from .holdings.model import Holding, Item, Portfolio
from .indexer import Documents, Indexer
from .outcomes import RunStoppedError, Summary
from .rules.context import Context, Step
from .rules.declarations import (
    adjust_id,
    after_processing,
    after_stop,
    default_field,
    each_record,
    include,
    not_migrated,
    remove_field,
    replace_field,
    scratch_fields,
    settings,
    to_field,
)
from .rules.extractor import MarcExtractor
from .rules.layout_declarations import (
    hide_fields,
    hide_items,
    holdings_from,
    items_from,
    join_holdings,
    join_hosts,
    join_split_records,
    keep_private,
    portfolios_from,
    use_public_record,
)
from .rules.steps import macro
from .rules.translation_map import TranslationMap
from .setting.values import Settings
from .version import __version__

__all__ = [
    "BibdexError",
    "ConfigError",
    "Context",
    "Documents",
    "Holding",
    "Indexer",
    "Item",
    "MarcExtractor",
    "Portfolio",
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
    "default_field",
    "each_record",
    "hide_fields",
    "hide_items",
    "holdings_from",
    "include",
    "items_from",
    "join_holdings",
    "join_hosts",
    "join_split_records",
    "keep_private",
    "macro",
    "not_migrated",
    "portfolios_from",
    "remove_field",
    "replace_field",
    "scratch_fields",
    "settings",
    "to_field",
    "use_public_record",
]

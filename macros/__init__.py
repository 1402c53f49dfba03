"""The vocabulary of rules, one module a subject. `bibdex macros` prints the reference."""

from .call_numbers import (
    dewey_hierarchy,
    dewey_shelf_key,
    lc_hierarchy,
    lc_shelf_key,
    marc_lcc_to_broad_category,
)
from .codes import (
    marc_instrument_codes_normalized,
    marc_instrumentation_humanized,
    marc_languages,
    relator_labels,
)
from .conditions import first_of, when
from .dates.copyright import copyright_date
from .dates.estimate import marc_publication_date
from .dates.publication import publication_year
from .dates.ranges import date_range
from .extraction import extract_all_marc_values, extract_marc, extract_marc_from, vernacular_pairs
from .formats import FormatClassifier, marc_formats
from .identifiers import (
    isbn_qualifier,
    normalize_isbn,
    normalize_issn,
    normalize_lccn,
    normalize_oclc,
    oclcnum,
)
from .links import marc_links
from .punctuation import trim_heading, trim_punctuation, trim_punctuation_from
from .serialisation import serialized_marc
from .serials.issues import serial_issues
from .status import delete_marked_records, skip_non_bibliographic
from .subjects import marc_era_facet, marc_geo_facet, marc_lcsh_formatted
from .templates import template
from .text import append, capture, fold_accents, fold_case, gsub, prepend, sort_key, split, strip
from .titles import (
    extract_marc_filing_version,
    marc_series_facet,
    marc_sortable_author,
    marc_sortable_title,
)
from .transformations import (
    default,
    delete_if,
    drop_blank,
    first_only,
    flatten,
    from_field,
    join,
    literal,
    select,
    sort,
    transform,
    translation_map,
    unique,
)
from .xpath import extract_xpath

__all__ = [
    "FormatClassifier",
    "append",
    "capture",
    "copyright_date",
    "date_range",
    "default",
    "delete_if",
    "delete_marked_records",
    "dewey_hierarchy",
    "dewey_shelf_key",
    "drop_blank",
    "extract_all_marc_values",
    "extract_marc",
    "extract_marc_filing_version",
    "extract_marc_from",
    "extract_xpath",
    "first_of",
    "first_only",
    "flatten",
    "fold_accents",
    "fold_case",
    "from_field",
    "gsub",
    "isbn_qualifier",
    "join",
    "lc_hierarchy",
    "lc_shelf_key",
    "literal",
    "marc_era_facet",
    "marc_formats",
    "marc_geo_facet",
    "marc_instrument_codes_normalized",
    "marc_instrumentation_humanized",
    "marc_languages",
    "marc_lcc_to_broad_category",
    "marc_lcsh_formatted",
    "marc_links",
    "marc_publication_date",
    "marc_series_facet",
    "marc_sortable_author",
    "marc_sortable_title",
    "normalize_isbn",
    "normalize_issn",
    "normalize_lccn",
    "normalize_oclc",
    "oclcnum",
    "prepend",
    "publication_year",
    "relator_labels",
    "select",
    "serial_issues",
    "serialized_marc",
    "skip_non_bibliographic",
    "sort",
    "sort_key",
    "split",
    "strip",
    "template",
    "transform",
    "translation_map",
    "trim_heading",
    "trim_punctuation",
    "trim_punctuation_from",
    "unique",
    "vernacular_pairs",
    "when",
]

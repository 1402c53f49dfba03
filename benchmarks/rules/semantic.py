"""Each of traject's macros that interpret a record, with its defaults."""

from bibdex import macros, to_field

for name in (
    "marc_era_facet",
    "marc_formats",
    "marc_geo_facet",
    "marc_instrument_codes_normalized",
    "marc_instrumentation_humanized",
    "marc_languages",
    "marc_lcc_to_broad_category",
    "marc_lcsh_formatted",
    "marc_publication_date",
    "marc_series_facet",
    "marc_sortable_author",
    "marc_sortable_title",
    "oclcnum",
):
    to_field(name, getattr(macros, name))

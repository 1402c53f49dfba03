"""Koha, exported with its items or harvested by OAI-PMH."""

from bibdex import each_record, items_from, replace_field, settings
from bibdex.configs._ids import id_from
from bibdex.macros import delete_marked_records, delete_when

# The 001 may be left from an earlier system.
replace_field(settings["id_field"], id_from("999c"), missing_ok=True)
settings.provide("marc_source.authority_link", "9")
each_record(delete_marked_records)
each_record(delete_when("942n=1", "suppressed"))

# $z is meant for the public, but has been known to name borrowers.
items_from(
    "952",
    id="9",
    library="b|a",
    location="c",
    call_number="o",
    scheme="2",
    barcode="p",
    volume="h",
    copy="t",
    type="y",
    url="u",
)

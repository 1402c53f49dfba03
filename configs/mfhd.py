"""MARC holdings records, as Voyager writes them: after their bib, or in the file of --holdings."""

from bibdex import each_record, holdings_from, items_from, join_holdings, replace_field, settings
from bibdex.configs._ids import id_from_001
from bibdex.macros import delete_marked_records

replace_field(settings["id_field"], id_from_001(), missing_ok=True)
each_record(delete_marked_records)

join_holdings()
# Voyager has no $c, and its $b is a location: word that code in both maps.
holdings_from("852", library="b", location="c|b", call_number="khijlm", notes="z", url="u")
items_from("876:877:878", id="a", location="l", barcode="p", volume="3", copy="t")

"""Alma, as a publishing job or OAI-PMH gives it. Each site picks its own enrichment tags."""

from bibdex import each_record, holdings_from, items_from, portfolios_from, replace_field, settings
from bibdex.configs._ids import id_from_001
from bibdex.macros import delete_marked_records

replace_field(settings["id_field"], id_from_001(), missing_ok=True)
each_record(delete_marked_records)

holdings_from("852", id="8", library="b", location="c", call_number="khijlm", notes="z")
items_from("876", id="a", holding="0", library="y", location="z", barcode="p", volume="3", copy="t")
# The usual tags of a publishing profile, and the AVE of Alma's API.
portfolios_from(
    "PRT:prt:AVE",
    id="8",
    url="u|b",
    label="m|c",
    coverage="s|g",
    hidden=["$9=Not Available", "$e=Not Available"],
)

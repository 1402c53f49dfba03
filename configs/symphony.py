"""SirsiDynix Symphony, which writes a large record as several, and holdings records after them."""

from bibdex import (
    each_record,
    holdings_from,
    items_from,
    join_holdings,
    join_split_records,
    replace_field,
    settings,
)
from bibdex.configs._ids import id_from_001
from bibdex.macros import delete_marked_records

replace_field(settings["id_field"], id_from_001(), missing_ok=True)
each_record(delete_marked_records)

join_split_records()
join_holdings(holding_key="001")  # a holdings record's 004 is some other number
holdings_from("852", library="b", location="c", call_number="khijlm", notes="z")
items_from(
    "999", library="m", location="l", call_number="a", scheme="w", barcode="i", copy="c", type="t"
)

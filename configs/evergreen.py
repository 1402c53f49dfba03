"""Evergreen, from marc_export with --items, and perhaps --mfhd."""

from bibdex import (
    each_record,
    holdings_from,
    items_from,
    join_holdings,
    keep_private,
    replace_field,
    settings,
)
from bibdex.macros import (
    delete_marked_records,
    drop_blank,
    extract_marc,
    first_of,
    first_only,
    strip,
)

# A deleted header's number arrives as the 001.
replace_field(
    settings["id_field"],
    first_of(extract_marc("901c"), extract_marc("001")),
    first_only,
    strip,
    drop_blank,
    missing_ok=True,
)
each_record(delete_marked_records)
keep_private("905u")  # the login of the member of staff who loaded the record

join_holdings(bib_key="901c:001")
holdings_from("852{ind1!=4}", library="b", location="c", call_number="khijlm", notes="z")
# The first $b is the library that owns the item.
items_from(
    "852|4*|",
    library="b",
    location="c",
    call_number="kjm",
    barcode="p",
    copy="t",
    hidden="$x=hidden",
)

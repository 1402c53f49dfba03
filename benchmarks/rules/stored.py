"""A copy of the record for the show page."""

from bibdex import macros, to_field

to_field("marcxml", macros.serialized_marc("xml"))

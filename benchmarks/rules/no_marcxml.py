"""The bundled config without its stored MARCXML, to show what that costs."""

from bibdex import include, remove_field

include("blacklight")
remove_field("marc_ss")

"""The fields that are only searched. docs/search.md says how Solr uses them."""

from bibdex import to_field
from bibdex.macros import extract_marc

# The titles of the works within, and a serial's earlier and later titles.
to_field("related_title_tim", extract_marc("505t:780st:785st"))

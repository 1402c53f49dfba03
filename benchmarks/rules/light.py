"""So few rules that a benchmark shows the engine's own share of the time."""

from bibdex import to_field
from bibdex.macros import extract_marc

to_field("id", extract_marc("001"))
to_field("notes_ssm", extract_marc("500a"))

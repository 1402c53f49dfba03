"""Plain extraction, as the bulk of a library's config is."""

from bibdex import to_field
from bibdex.macros import extract_all_marc_values, extract_marc

HEADINGS = {
    "title": "245abnp",
    "other_title": "130a:240a:246ab:730a:740a",
    "series": "490a:830a",
    "name": "100abcd:110ab:111a:700abcd:710ab:711a",
    "topic": "650a:650x",
    "place": "651a:6XXz",
    "genre": "655a:6XXv",
    "publisher": "260b:264|*1|b",
}
AS_CATALOGUED = {
    "id": "001",
    "language": "008[35-37]",
    "number": "010a:020a:022a:035a",
    "class": "050ab:082a:086a",
    "description": "250:300",
    "note": "5XXa",
    "subject": "6XXa-z",
    "link": "856u",
}

for name, spec in HEADINGS.items():
    to_field(name, extract_marc(spec, trim_punctuation=True))
for name, spec in AS_CATALOGUED.items():
    to_field(name, extract_marc(spec))
to_field("text", extract_all_marc_values())

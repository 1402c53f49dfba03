"""Each of traject's macros that interpret a record, with its defaults."""

from bibdex import macros, to_field

for name in macros.__all__:
    if name.startswith("marc_") and name != "marc_links":
        to_field(name, getattr(macros, name))
to_field("oclcnum", macros.oclcnum)

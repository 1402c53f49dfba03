"""A marker in each place that is private in any record, for `support.exports.bib`."""

MARK = "Zyxwell"

_NOTES = "046 361 363 526 583 754 852 856 857 863 864 865 866 867 868 876 877 878 885 956"
PRIVATE = [
    *(f"{tag} 0#$a{MARK}" for tag in (361, 541, 542, 561, 583, 590)),
    *(f"{tag} 1#$aPublic$x{MARK}" for tag in _NOTES.split()),
    *(f"{tag} ##$aPublic$c{MARK}" for tag in (876, 877, 878)),
    f"541 ##$aPublic$b{MARK}$h{MARK}",
    *(f"{tag} ##$a.STAFF. {MARK}" for tag in (246, 300, 500, 505, 520, 650, 700, 830, 935)),
    f"773 0#$tPublic$g.staff. {MARK}",
    f"856 40$uhttps://example.org/1$z.CIRCNOTE. {MARK}",
]


def with_880(line, number):
    """Return a field and its 880, which does not itself say that it is private."""
    tag, indicators, subfields = line[:3], line[4:6], line[6:]
    unmarked = subfields.replace(".STAFF.", "")
    if not tag.isdigit():
        return [line]
    return [
        f"{tag} {indicators}$6880-{number:02}{subfields}",
        f"880 1{indicators[1]}$6{tag}-{number:02}/(N{unmarked}",
    ]

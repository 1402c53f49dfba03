"""Model-written records, built without the code under test."""

import json
from xml.sax.saxutils import escape


def iso2709(*fields, leader="00000nam a2200000 a 4500"):
    """Each field is a tag and its bytes or text, in which $ is the delimiter."""
    directory, body = b"", b""
    for tag, content in fields:
        data = (content if isinstance(content, bytes) else content.encode()).replace(b"$", b"\x1f")
        data = data.replace(b"\x1b\x1f", b"\x1b$") + b"\x1e"
        directory += b"%b%04d%05d" % (tag.encode(), len(data), len(body))
        body += data
    base = 25 + len(directory)
    head = f"{(base + len(body) + 1) % 100_000:05}{leader[5:12]}{base:05}{leader[17:]}"
    return head.encode() + directory + b"\x1e" + body + b"\x1d"


def marc8(*fields):
    return iso2709(*fields, leader="00000nam  2200000 a 4500")


def book(key, title=None, status="n"):
    fields = ("001", str(key)), ("245", f"10$a{title or f'Title {key}'}")
    return iso2709(*fields, leader=f"00000{status}am a2200000 a 4500")


def books(keys):
    return b"".join(map(book, keys))


def xml_book(key, title=None, prefix=""):
    p = prefix and f"{prefix}:"
    return (
        f"<{p}record><{p}leader>00000nam a2200000 a 4500</{p}leader>"
        f'<{p}controlfield tag="001">{key}</{p}controlfield>'
        f'<{p}datafield tag="245" ind1="1" ind2="0">'
        f'<{p}subfield code="a">{escape(title or f"Title {key}")}</{p}subfield>'
        f"</{p}datafield></{p}record>"
    )


def json_book(key, title=None, **layout):
    subfields = [{"a": title or f"Title {key}"}]
    fields = [{"001": str(key)}, {"245": {"ind1": "1", "ind2": "0", "subfields": subfields}}]
    return json.dumps({"leader": "00000nam a2200000 a 4500", "fields": fields}, **layout)


def mrk_book(key, title=None):
    return f"=LDR  00000nam a2200000 a 4500\n=001  {key}\n=245  10$a{title or f'Title {key}'}\n\n"


def aleph_book(key, title=None):
    lines = ["LDR   L 00000nam^a2200000^a^4500", f"001   L {key}"]
    lines.append(f"24510 L $$a{title or f'Title {key}'}")
    return "".join(f"{key:09} {line}\n" for line in lines)


def collection(*records):
    return f'<collection xmlns="http://www.loc.gov/MARC21/slim">{"".join(records)}</collection>'

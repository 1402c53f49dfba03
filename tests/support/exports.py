"""Model-written exports of library systems, typed as .mrk text and written in any format."""

import io
import json
import re
import tarfile
from xml.sax.saxutils import escape

from bibdex import Indexer
from support.records import collection, iso2709
from support.running import config, process, write


def bib(key, *lines, status="n", kind="a"):
    """Return a leader and fields. In `lines`, # is a blank indicator."""
    fields = [("001", str(key))] * (key is not None) + [("245", "00$aOwls")] * (kind == "a")
    for line in lines:
        tag, text = line.split(" ", 1)
        fields.append((tag, text if tag[:2] == "00" else text[:2].replace("#", " ") + text[2:]))
    return f"00000{status}{kind}m a2200000 a 4500", fields


def mfhd(key, link, *lines, status="n"):
    return bib(key, *[f"004 {link}"] * (link is not None), *lines, status=status, kind="y")


def _subfields(text):
    return [(long or short, value) for long, short, value in _SUBFIELD.findall(text)]


_SUBFIELD = re.compile(r"\$(?:<(\w+)>|(.))([^$]*)")


def xml_record(record):
    leader, fields = record
    parts = [f"<leader>{leader}</leader>"]
    for tag, text in fields:
        if tag[:2] == "00":
            parts.append(f'<controlfield tag="{tag}">{text}</controlfield>')
            continue
        coded = "".join(f'<subfield code="{c}">{escape(v)}</subfield>' for c, v in _subfields(text))
        parts.append(
            f'<datafield tag="{tag}" ind1="{text[0]}" ind2="{text[1]}">{coded}</datafield>'
        )
    return f"<record>{''.join(parts)}</record>"


def json_record(record):
    def field(text):
        coded = [{code: value} for code, value in _subfields(text)]
        return {"ind1": text[0], "ind2": text[1], "subfields": coded}

    fields = [{tag: text if tag[:2] == "00" else field(text)} for tag, text in record[1]]
    return json.dumps({"leader": record[0], "fields": fields})


def _mrk_record(record):
    lines = [f"={tag}  {text[:2].replace(' ', chr(92))}{text[2:]}" for tag, text in record[1]]
    return "\n".join([f"=LDR  {record[0]}", *lines, "\n"])


def _archive(records):
    data, archive = FORMATS["xml"](records), io.BytesIO()
    with tarfile.open(fileobj=archive, mode="w:gz") as tar:
        member = tarfile.TarInfo("export[1]_new")
        member.size = len(data)
        tar.addfile(member, io.BytesIO(data))
    return archive.getvalue()


FORMATS = {
    "binary": lambda records: b"".join(iso2709(*f, leader=leader) for leader, f in records),
    "xml": lambda records: collection(*map(xml_record, records)).encode(),
    "json": lambda records: "\n".join(map(json_record, records)).encode(),
    "mrk": lambda records: "".join(map(_mrk_record, records)).encode(),
    "tar.gz": _archive,
}


def export(name, *records, kind="xml"):
    return write(name, FORMATS[kind](records))


class Catalogue:
    """A writer that holds what an index would."""

    def __init__(self):
        self.documents, self.deleted = {}, []

    def put(self, document):
        (key,) = document["id"]
        self.documents[key] = document

    def delete(self, key):
        self.documents.pop(key, None)
        self.deleted.append(key)

    def parts(self, kind, name=None):
        """Return the holdings, items or portfolios of each document, or one part of them."""
        return {
            key: [each.get(name) if name else each for each in objects(document, kind)]
            for key, document in self.documents.items()
        }


def objects(document, kind):
    return [*map(json.loads, document.get(f"{kind}_ssm", []))]


def load(system, *inputs, rules="", holdings=None, hosts=None, settings=None):
    """Index files under the bundled config, a system's, and then these rules."""
    catalogue = Catalogue()
    given = {"writer": catalogue, "processing_thread_pool": 0, **(settings or {})}
    sides = {"marc_source.holdings": holdings, "marc_source.hosts": hosts}
    given |= {name: str(path) for name, path in sides.items() if path}
    configs = ["blacklight", *filter(None, [system]), config(rules or "pass")]
    catalogue.summary = process(Indexer.from_configs(*configs, settings=given), *inputs).summary
    return catalogue


def document_of(system, *lines, rules=""):
    (document,) = load(system, export("in", bib(1, *lines)), rules=rules).documents.values()
    return document

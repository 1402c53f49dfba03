"""The mnemonics of .mrk files, such as `{acute}e`, after the Library of Congress's MARCMaker."""

import re
from html.entities import html5

from ...marc.marc8 import ESCAPE, decode_marc8, without_empty_escapes
from ...marc.repairs import Repair

# Names in the order of their MARC-8 bytes, from the byte given. A dash is an unused byte.
_RUNS = {
    0x8D: "joiner nonjoin",
    0xA1: """Lstrok Ostrok Dstrok THORN AElig OElig softsign middot flat reg plusmn Ohorn Uhorn
        mlrhring - mllhring lstrok ostrok dstrok thorn aelig oelig hardsign inodot pound eth -
        ohorn uhorn - - deg scriptl phono copy sharp iquest iexcl""",
    0xE0: """hooka grave acute circ tilde macr breve dot uml caron ring llig rlig rcommaa dblac
        candra cedil ogon dotb dbldotb ringb dblunder under commab rcedil breveb ldbltil rdbltil
        - - commaa""",
}
_BYTES = {
    name: byte for first, names in _RUNS.items() for byte, name in enumerate(names.split(), first)
}
_BYTES |= {"diaer": 0xE8, "hacek": 0xE9, "esc": 0x1B}
_BYTES |= {"dollar": 0x24, "curren": 0x24, "bsol": 0x5C, "lcub": 0x7B, "rcub": 0x7D}

_MNEMONIC = re.compile(r"\{([A-Za-z0-9]{2,12}|U\+[0-9A-Fa-f]{4,5})\}")
_MARC8 = re.compile(f"[{ESCAPE}\udc80-\udcff]")


def decode_mnemonics(tag: str, field: str, repairs: list[Repair]) -> str:
    """Return the field in Unicode. Braces that hold no known name stay as they are."""
    if "{" not in field:
        return field
    field = without_empty_escapes(_MNEMONIC.sub(_character, field), tag, repairs)
    return decode_marc8(field) if _MARC8.search(field) else field


def _character(mnemonic: re.Match[str]) -> str:
    name = mnemonic[1]
    if name.startswith("U+"):
        return f"&#x{name[2:]};"
    byte = _BYTES.get(name)
    if byte is None and re.fullmatch("0[9AD]|[89A-F][0-9A-F]", name):
        byte = int(name, 16)
    if byte is not None:
        return bytes([byte]).decode("ascii", "surrogateescape")
    letter = html5.get(f"{name};", "")  # letters with their accents, such as {eacute}
    return letter if len(name) > 3 and letter.isalpha() else mnemonic[0]

"""Our Solr configset."""

import re
import shutil
from contextlib import suppress
from pathlib import Path

from ..errors import BibdexError, writing
from ..rules.rulebook import bundled_folder

# The schema's name outlasts a user's edits. The first edition had no number.
_EDITION = re.compile(rb"""<schema\s[^>]*?\bname=["']bibdex(?:-(\d+))?["']""")


def write_configset(folder: Path) -> Path:
    """Write `conf/` in the folder, and return it. Files that are there are never replaced."""
    conf = folder / "conf"
    if conf.exists():
        raise BibdexError(f"{conf} exists already, and is left as it is")
    with writing(conf):
        conf.mkdir(parents=True)
        for source in (bundled_folder() / "solr").iterdir():
            shutil.copyfile(source, conf / source.name)
    return conf


def is_outdated(conf: Path) -> bool:
    """Whether this began as an earlier edition of ours. A user's own schema never is."""
    theirs, ours = _edition(conf), _edition(bundled_folder() / "solr")
    return 0 < theirs < ours


def _edition(conf: Path) -> int:
    with suppress(OSError):
        if found := _EDITION.search((conf / "schema.xml").read_bytes()):
            return int(found[1] or 1)
    return 0

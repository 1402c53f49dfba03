"""Our Solr configset."""

import shutil
from pathlib import Path

from ..errors import BibdexError
from ..rules.rulebook import bundled_folder


def write_configset(folder: Path) -> Path:
    """Write `conf/` in the folder, and return it. Files that are there are never replaced."""
    conf = folder / "conf"
    if conf.exists():
        raise BibdexError(f"{conf} exists already, and is left as it is")
    try:
        conf.mkdir(parents=True)
        for source in (bundled_folder() / "solr").iterdir():
            shutil.copyfile(source, conf / source.name)
    except OSError as error:
        raise BibdexError(f"cannot write {conf}: {error.strerror}") from None
    return conf

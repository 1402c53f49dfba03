"""Our Solr configset."""

import shutil
from pathlib import Path

from ..errors import BibdexError, writing
from ..rules.rulebook import bundled_folder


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

"""Migrating model-written Ruby, and applying the result to a model-written record."""

from pathlib import Path

from bibdex.migrate.project import migrate
from bibdex.testing import document
from support.running import write

RECORD = """
=LDR  00000nam a2200000 a 4500
=001  27
=008  190101s1939    enk           000 p eng d
=020  ##$a0-306-40615-2 (pbk.)$z123
=022  ##$a0378-5955
=100  1#$aPurr, Ada,$d1888-1965.
=245  14$aThe cats of Łódź :$bverses /$cAda Purr.
=650  #0$aCats$vPoetry.
=650  #7$aQuays.$2fast
=650  #0$aArt$xHistory.
=856  40$uhttp://127.0.0.1/27$zFull text
"""


def migrated(ruby, *load_path):
    """Return the account of the move. The project is in `new`."""
    return migrate([write("site/config.rb", ruby)], [*map(Path, load_path)], Path("new"))


def migrated_site(ruby, files):
    """As `migrated`, with more files beside the config."""
    for name, content in files.items():
        write(f"site/{name}", content)
    return migrated(ruby)


def python():
    return Path("new/config.py").read_text("utf-8")


def indexed(record=RECORD, config="new/config.py"):
    return document(config, record)

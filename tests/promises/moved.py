"""The files here only grow, so they still name private modules by where those once were."""

import importlib
import sys

MOVED = {
    "bibdex.setting_table": "bibdex.setting.table",
    "bibdex.solr.checkpoint": "bibdex.safe_load.checkpoint",
    "bibdex.solr.fingerprint": "bibdex.safe_load.fingerprint",
    "bibdex.solr.local": "bibdex.local_solr.server",
    "bibdex.sync.run": "bibdex.sync.command",
}

for old, new in MOVED.items():
    package, _, name = old.rpartition(".")
    sys.modules[old] = importlib.import_module(new)
    setattr(importlib.import_module(package), name, sys.modules[old])

"""Each test file here needs the old names of moved modules, also when it is run alone."""

import runpy
from pathlib import Path

runpy.run_path(str(Path(__file__).with_name("moved.py")))

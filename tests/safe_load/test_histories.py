import json
import os
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.parametrize(
    "mode", ["load", "prune", "swap", "sync-dump", "sync-folder", "sync-feed", "sync-mixed"]
)
def test_a_fault_at_any_write_or_request_loses_nothing(core, mode):
    """In a process of its own, which has no threads and so can fork."""
    command = [sys.executable, "-m", "support.histories", core.url, "--modes", mode, "--seed", "1"]
    command += ["--every", "3"]
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[1])}
    done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=900)
    assert done.returncode == 0, done.stdout + done.stderr
    assert json.loads(done.stdout)["resumed"] >= 3

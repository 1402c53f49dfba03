"""Each test file here needs the old names of moved modules, also when it is run alone."""

import runpy
from pathlib import Path

runpy.run_path(str(Path(__file__).with_name("moved.py")))


def pytest_itemcollected(item):
    """Mark a test from outside, since the tests here are never edited."""
    if item.name == "test_a_local_solr_folder_of_version_1_opens_whole":
        item.add_marker("java")

"""The test that a migrated project starts with."""

from pathlib import Path

from ..errors import RecordError
from ..indexer import Indexer
from ..testing import document

# A model-written record.
_RECORD = """
=LDR  00000nam a2200000 a 4500
=001  27
=008  190101s1939    enk           000 p eng d
=020  ##$a0306406152
=050  00$aPR6009.L43$bO4 1939
=100  1#$aPurr, Ada,$d1888-1965.
=245  14$aThe cats of the quay :$bverses /$cAda Purr.
=260  ##$aLondon :$bQuay Press,$c1939.
=650  #0$aCats$vPoetry.
"""
_LONGEST_VALUES = 120

_TEST = '''from pathlib import Path

from bibdex.testing import document

CONFIG = Path(__file__).with_name("config.py")
RECORD = """{record}"""


def test_no_marker_is_left():
    assert "not_migrated(" not in CONFIG.read_text("utf-8")
'''
_SAME_VALUES = """

def test_a_record_keeps_its_values():
    # What the rules gave on the day of the move.
    expected = {expected}
    indexed = document(CONFIG, RECORD)
    assert {{name: indexed.get(name) for name in expected}} == expected
"""


def first_test(config: Path) -> str:
    try:
        indexed = document(Indexer.from_configs(config), _RECORD) or {}
    except RecordError:  # the rules may insist on the library's own fields
        indexed = {}
    expected = {name: v for name, v in indexed.items() if len(repr(v)) <= _LONGEST_VALUES}
    return _TEST.format(record=_RECORD) + _SAME_VALUES.format(expected=expected) * bool(expected)

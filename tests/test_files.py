from pathlib import Path

import pytest

from bibdex import BibdexError
from bibdex.files import lock, lock_path


def test_a_lock_refuses_a_second_holder_until_its_block_ends():
    with lock(Path("a")), pytest.raises(BibdexError, match="busy"), lock(Path("a"), "busy"):
        pass
    with lock(Path("a"), "busy"):
        pass


def test_locks_keep_their_names_so_that_two_releases_exclude_each_other():
    assert lock_path("sync", "abc").name == "bibdex-sync-ba7816bf8f01cfea414140de.lock"

from pathlib import Path

import pytest

from bibdex import BibdexError
from bibdex.database import Database, temporary_database


@pytest.fixture
def numbers():
    database = temporary_database("the numbers", "CREATE TABLE numbers (n PRIMARY KEY)")
    with database.transaction():
        database.change_each("INSERT INTO numbers VALUES (?)", zip(range(3000)))
    return database


def test_a_query_takes_more_keys_than_sqlite_does(numbers):
    found = numbers.among("SELECT n FROM numbers WHERE n >= ? AND n IN ({})", range(40_000), 10)
    assert sorted(found) == [(n,) for n in range(10, 3000)]


def test_a_fault_says_what_failed(numbers):
    with pytest.raises(BibdexError, match=r"cannot keep the numbers in a temporary file.*UNIQUE"):
        numbers.change("INSERT INTO numbers VALUES (1)")


def test_a_transaction_that_raises_changes_nothing(numbers):
    def delete_and_fail():
        with numbers.transaction():
            numbers.change("DELETE FROM numbers")
            numbers.run("nonsense")

    with pytest.raises(BibdexError):
        delete_and_fail()
    assert numbers.value("SELECT count(*) FROM numbers") == 3000


def test_a_file_that_is_only_read_is_never_made_or_changed():
    path = Path("what? #1.sqlite")
    with pytest.raises(BibdexError, match="cannot read it: unable to open"):
        Database(path, "cannot read it", mode="mode=ro")
    Database(path, "").run("CREATE TABLE one (a, b)")
    reader = Database(path, "cannot read it", mode="mode=ro")
    assert reader.columns("SELECT * FROM one") == ["a", "b"]
    with pytest.raises(BibdexError, match="readonly"):
        reader.run("DROP TABLE one")

import csv
import io
from pathlib import Path

import pytest
import yaml

from bibdex import ConfigError
from support.records import book, books
from support.running import ID_AND_TITLE, bibdex, config, index, rejects, write

RULES = (
    ID_AND_TITLE,
    "to_field('n', extract_marc('001'), select('1'), transform(int), literal('no'))",
)


def written(name, data=None, **settings):
    data = data or book(1, "Café") + book(2)
    return index(data, *RULES, settings={"writer_class_name": name, **settings}).text


@pytest.mark.parametrize(
    ("name", "settings", "start"),
    [
        ("Traject::JsonWriter", {}, '{"id":["1"],"title_tsim":["Café"],"n":[1,"no"]}\n{'),
        ("json", {"json_writer.pretty_print": "true"}, '{\n  "id": [\n    "1"\n  ],'),
        (
            "DebugWriter",
            {},
            f"{'1':12} {'id':25} 1\n{'1':12} {'n':25} 1 | no\n{'1':12} {'title_tsim':25} Café\n\n2",
        ),
        (
            "debug",
            {"debug_writer.idfield": "none", "debug_writer.format": "%s %s=%s"},
            "record_num_1 id=1\n",
        ),
        ("csv", {}, "id,title_tsim,n\n1,Café,1|no\n2,Title 2,no\n"),
        (
            "Traject::DelimitedWriter",
            {"delimited_writer.fields": "x,id", "delimited_writer.header": "false"},
            "\t1\n\t2\n",
        ),
    ],
)
def test_a_writers_layout(name, settings, start):
    assert written(name, **settings).startswith(start)


def test_yaml_reads_back_with_its_types():
    assert next(yaml.safe_load_all(written("yaml"))) == {
        "id": ["1"],
        "title_tsim": ["Café"],
        "n": [1, "no"],
    }


def test_null_writes_nothing():
    assert written("null") == ""


def test_delimiters_in_a_value_never_split_a_row():
    data = book(1, 'a|b,\t"c"\r\nd') * 2
    only_title = {"delimited_writer.fields": "title_tsim", "delimited_writer.header": False}
    assert written("tsv", data, **only_title) == 'a\\|b, "c"\\r\\nd\n' * 2
    rows = csv.reader(io.StringIO(written("csv", data, **only_title), newline=""))
    assert list(rows) == [['a\\|b,\t"c"\r\nd']] * 2


@pytest.mark.parametrize("name", ["csv", "tsv"])
@pytest.mark.parametrize("title", ["=1+1", "+1", "-1+1", "@SUM(A1)", " =1"])
def test_a_formula_stays_text(name, title):
    assert f"'{title}" in written(name, book(1, title))


def test_a_value_that_json_cannot_hold_fails_only_its_record():
    result = index(books([1, 2]), ID_AND_TITLE, "to_field('x', when('001=1', literal(object())))")
    assert result.column("id") == ["2"]
    assert rejects(result.summary)[0]["reason"].startswith("field x: ")


def test_a_users_writer_is_named_as_module_and_class():
    write(
        "own.py",
        """
        class Writer:
            def __init__(self, settings):
                self.file = open(settings["own.path"], "w")

            def put(self, document):
                print("put", 1 // int(document["id"][0]), file=self.file)

            def delete(self, id):
                print("delete", id, file=self.file)

            def close(self):
                self.file.close()
        """,
    )
    rules = config("each_record(delete_marked_records)", ID_AND_TITLE)
    data = write("in", books([1, 0]) + book(3, status="d"))
    done = bibdex("-c", rules, "-w", "own:Writer", "-s", "own.path=out", data, status=1)
    assert Path("out").read_text() == "put 1\ndelete 3\n"
    assert "3 read: 1 written, 1 deleted, 0 skipped, 1 failed" in done.stderr


def test_an_unknown_writer_is_named_with_the_nearest():
    with pytest.raises(ConfigError, match="Did you mean 'json'"):
        written("jsno")

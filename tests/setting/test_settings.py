import pytest

from bibdex import ConfigError, Settings
from support.running import indexer


def test_store_beats_the_command_line_which_beats_the_first_provide():
    rules = """
        assert settings["solr_writer.batch_size"] == 500
        for key in "a", "b", "c", "solr_writer.batch_size":
            settings.provide(key, 1)
            settings.provide(key, 2)
        settings.store("c", 3)
    """
    settings = indexer(rules, settings={"b": 0, "c": 0}).settings
    assert [settings[key] for key in ("a", "b", "c", "solr_writer.batch_size")] == [1, 0, 3, 1]


@pytest.mark.parametrize(
    ("key", "text", "value"),
    [
        ("json_writer.pretty_print", "false", False),
        ("solrj_writer.commit_on_close", "false", False),
        ("commit_timeout", "1.5", 1.5),
        ("delimited_writer.fields", "id, title", ["id", "title"]),
        ("solr_writer.solr_update_args", "update.chain=x&a=b", {"update.chain": "x", "a": "b"}),
        ("marc_source.type", "ndj", "json"),
        ("marc_source.encoding", "marc8", "MARC-8"),
        ("mine.anything", "false", "false"),
    ],
)
def test_text_is_given_its_type(key, text, value):
    assert Settings({key: text})[key] == value


@pytest.mark.parametrize(
    ("key", "text"),
    [
        ("rejects.max_share", "5"),
        ("marc_source.encoding", "utf-16"),
        ("solr_writer.http_timeout", "nan"),
    ],
)
def test_a_value_that_makes_no_sense_is_refused(key, text):
    with pytest.raises(ConfigError, match=f"the setting {key} cannot be '{text}'"):
        Settings({key: text})


def test_a_retired_setting_says_what_replaces_it(caplog):
    Settings({"solr_json_writer.use_packaged_certs": True})
    assert "has no effect in bibdex: use `solr_writer.ca_file`" in caplog.text


def test_secrets_are_hidden_when_settings_are_printed():
    secrets = {
        "solr_writer.basic_auth_password": "hunter2",
        "solr.url": "http://u:hunter2@h/solr/c",
    }
    assert "hunter2" not in repr(Settings(secrets))

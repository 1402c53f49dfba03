import pytest

from bibdex import ConfigError, Indexer
from bibdex.testing import document
from support.running import ID_AND_TITLE, SAMPLE, bibdex, config, indexer, write

LINKED = "=245  10$6880-01$aNeko$9local\n=880  10$6245-01$a猫"


@pytest.mark.parametrize(
    ("step", "expected", "cure"),
    [
        ("extract_marc('880a-z')", [], "give alternate_script=False"),
        ("extract_marc('245a:880a', alternate_script='only')", ["猫"], "give alternate_script=False"),
        ("extract_marc('880a-z', alternate_script=False)", ["猫"], None),
        ("extract_marc('8XXa:245a')", ["Neko", "猫"], None),
        ("template('{{ 9 }}', '245{$9}')", ["9"], "For $9, write first['9']"),
        ("template('{% if 0 %}x{% endif %}', '245{$9}')", [], "For $0, write first['0']"),
        ("template('{{ 9|upper }}', '245{$9}')", ["9"], "For $9"),
        ("template(\"{{ first['9'] }} {{ first.9 }} {{ every[9][0][:2] }}\", '245{$9}')", ["local local lo"], None),
        ("template('{{ 9 }}')", ["9"], "For $9, give a spec"),
    ],
)  # fmt: skip
def test_what_is_hardly_meant_keeps_its_answer_and_draws_a_warning(step, expected, cure, caplog):
    assert document(indexer(f"to_field('x', {step})"), LINKED).get("x", []) == expected
    named = [each.startswith("rules.py:2: ") and cure in each for each in caplog.messages]
    assert named == ([True] if cure else [])


def test_a_warning_names_the_included_config_and_is_given_once_whatever_the_workers():
    config("to_field('x', extract_marc('880a'))", name="base.py")
    rules = config(ID_AND_TITLE, "include('base.py')")
    dump = write("many.mrk", (SAMPLE.read_bytes() + b"\n") * 20)
    said = bibdex("-c", rules, dump, "-s", "processing_thread_pool=2").stderr
    assert said.count("the 880 in") == said.count("warning: base.py:2: the 880 in") == 1


def test_the_bundled_config_draws_none(caplog):
    Indexer.from_configs("blacklight_date_range")
    assert not caplog.messages


def test_a_ruby_config_points_to_migrate():
    write("my rules.rb", "to_field 'id', extract_marc('001')")
    cure = "bibdex migrate 'my rules.rb' -o DIR"
    assert cure in bibdex("-c", "my rules.rb", SAMPLE, status=3).stderr
    with pytest.raises(ConfigError, match=rf"^rules\.py:2: .*{cure}"):
        indexer("include('my rules.rb')")


@pytest.mark.parametrize(("function", "warnings"), [("compile", 1), ("escape", 0)])
@pytest.mark.filterwarnings("ignore:Possible nested set")
def test_a_posix_class_in_a_configs_own_pattern_is_warned_of(function, warnings, caplog):
    indexer(ID_AND_TITLE, f'later = lambda: re.{function}("[[:alpha:]]")')
    assert [each.partition(": ")[0] for each in caplog.messages] == ["rules.py:4"] * warnings

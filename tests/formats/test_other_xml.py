import pytest

from support.running import index, rejects, write

XML = """<shelf xmlns="urn:books">
  <book n="1"><id>a</id><title> Cats <i>and</i> dogs</title><note/></book>
  <book n="2"><id>b</id><title>Owls</title></book>
</shelf>"""


def read(xpath, xml=XML, path="//b:book", **settings):
    settings |= {"reader_class_name": "xml", "nokogiri.each_record_xpath": path}
    prefixes = "settings.provide('nokogiri.namespaces', {'b': 'urn:books'})"
    return index(xml, f"to_field('x', extract_xpath({xpath}))", prefixes, settings=settings)


@pytest.mark.parametrize("path", ["//b:book", "/b:shelf/b:book", "//b:book[b:id]"])
@pytest.mark.parametrize(
    ("xpath", "expected"),
    [
        ("'//b:title'", [" Cats  and  dogs", "Owls"]),
        ("'/b:book/@n'", ["1", "2"]),
        ("'//b:id/text()'", ["a", "b"]),
        ("'count(//b:title)'", [1, 1]),
        ("'//c:note', ns={'c': 'urn:books'}", [""]),
        ("'//b:id', to_text=False), transform(lambda node: node.tag", ["{urn:books}id"] * 2),
    ],
)
def test_each_record_is_a_document_of_its_own(path, xpath, expected):
    assert read(xpath, path=path).column("x") == expected


def test_with_no_record_path_a_file_is_one_record():
    assert read("'//b:id'", path=None).documents == [{"x": ["a", "b"]}]


def test_bad_xml_is_mended_with_a_warning_or_refused_if_strict():
    bad = XML.replace("Owls", "R & D")
    assert read("'//b:id'", bad).summary.warnings == {"bad XML": 1}
    strict = read("'//b:id'", bad, **{"nokogiri.strict_mode": "true"})
    assert "not well formed" in strict.summary.input_errors[0]


def test_a_truncated_record_is_not_indexed():
    result = read("'//b:id'", XML[: XML.index("Owls")])
    assert (result.column("x"), result.summary.ok) == (["a"], False)


def test_a_file_is_never_loaded_as_an_entity():
    doctype = (
        f'<!DOCTYPE shelf [<!ENTITY e SYSTEM "{write("secret", "swordfish").resolve().as_uri()}">]>'
    )
    result = read("'//b:title'", doctype + XML.replace("Owls", "&e;"))
    assert "Cats" in result.text
    assert "swordfish" not in result.text


def test_a_marc_macro_fails_a_record_that_is_not_marc_and_names_its_id():
    settings = {"reader_class_name": "xml"}
    result = index(
        "<book><id>a</id></book>", "to_field('x', extract_marc('245a'))", settings=settings
    )
    (reject,) = rejects(result.summary)
    assert (reject["id"], "the record is not MARC" in reject["reason"]) == ("a", True)

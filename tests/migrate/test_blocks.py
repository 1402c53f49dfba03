"""Each expected list is what traject 3.8.3 gave for the Ruby."""

import pytest

from bibdex import Indexer
from bibdex.migrate.project import migrate
from bibdex.testing import document
from support.migrating import RECORD, indexed, migrated, python

# A block of |record, values, context|, which starts with Cats, Quays. and Art.
CONVERTED = [
    ("values.map!(&:upcase)", ["CATS", "QUAYS.", "ART"]),
    ("values.map! { |v| v.chomp('.').downcase }", ["cats", "quays", "art"]),
    ("values.select! { |v| v =~ /s\\z/ }", ["Cats"]),
    ("values.reject! { |v| v.length > 3 }", ["Art"]),
    ("values.map! { |v| v[/a/] }; values.uniq!", ["a"]),
    ("values.map! { |v| v[4] }; values.compact!; values << values.size", ["s", 1]),
    ("values.map! { |v| v.split('a') }.flatten!", ["C", "ts", "Qu", "ys.", "Art"]),
    ("values.replace [values.join('|')]", ["Cats|Quays.|Art"]),
    ("values.clear; values.replace [values.join('|')]", [""]),
    ("values.slice!(1, values.length)", ["Cats"]),
    ("values.replace [values.sort.first]", ["Art"]),
    ("values.delete('Art'); values.shift", ["Quays."]),
    ("values.replace(values & %w[Art Cats Dogs])", ["Cats", "Art"]),
    ("values.map { |v| v.upcase }", ["Cats", "Quays.", "Art"]),
    ("values.map! { |v| v.gsub(/(?<v>[aeiou])/, '<\\k<v>>').sub('s', '') }", ["C<a>t", "Q<u><a>y.", "Art"]),
    ("values.map! { |v| v[4..-1] }", ["", "s."]),
    ("values.map! { |v| next if v == 'Art'; \"#{v}{#{v.size / 3}}\" }", ["Cats{1}", "Quays.{2}"]),
    ("values.replace ['' ? 'true' : 'false', 0 && 'zero', nil || 'other']", ["true", "zero", "other"]),
    ("values.replace ['a,b,,'.split(',').size, ' a  b'.split(' ').size, '12ab'.to_i]", [2, 2, 12]),
    ("values.replace [\"caf\\303\\251\\u00e9\\t\", 'a\\tb\\'']", ["caféé\t", "a\\tb'"]),
    ("values.replace [{ 'a' => 'Text' }[record.leader[6]], record['008'].value[7, 4]]", ["Text", "1939"]),
    ("values.replace [record['110']&.[]('a'), record['245']['b']]", ["verses /"]),
    ("values.replace [case record.leader[7] when 's', 'b' then 'Serial' when /m/ then 'Book' end]", ["Book"]),
    ("values.clear; record.fields('650').each { |f| values << f['a'] if f.indicator2 == '0' }", ["Cats", "Art"]),
    ("values.clear; record.each_by_tag('650') { |f| x = f['v'] if f['v']; values << x.to_s }", ["Poetry.", "", ""]),
    ("values.clear; record.fields(%w[856 100]).each { |f| next unless f['u']; values << f.map(&:code).join }", ["uz"]),
    ("values.replace [record.fields.count { |f| f.is_a?(MARC::ControlField) }]", [2]),
    ("values.replace Traject::MarcExtractor.cached('650av').collect_matching_lines(record) { |f, spec, e| e.collect_subfields(f, spec) }", ["Cats Poetry.", "Quays.", "Art"]),
    ("values.replace [Traject::Macros::Marc21.trim_punctuation(record['245']['a'])]", ["The cats of Łódź"]),
    ("values.replace StdNum::ISBN.allNormalizedValues(record['020']['a'])", ["9780306406157", "0306406152"]),
    ("values.replace [StdNum::ISSN.normalize(record['022']['a']), StdNum::ISBN.normalize(record['020']['z']), StdNum::LCCN.normalize('n 78-89035')]", ["03785955", "n78089035"]),
    ("context.clipboard[:n] = values.size; values.replace [context.clipboard[:n] + 1]", [4]),
    ("context.output_hash['x'] ||= []; context.output_hash['x'] << 'y'; values.replace context.output_hash['x']", ["y"]),
    ("a = ['a']; b = a.to_a; b << 'b'; values.replace a", ["a", "b"]),
]  # fmt: skip


def rule(name, block):
    return f"to_field('{name}', extract_marc('650a')) do |record, values, context|\n{block}\nend\n"


@pytest.fixture(scope="module")
def given(tmp_path_factory):
    folder = tmp_path_factory.mktemp("blocks")
    rules = "".join(rule(f"case{n}", block) for n, (block, _) in enumerate(CONVERTED))
    (folder / "blocks.rb").write_text(rules, "utf-8")
    assert migrate([folder / "blocks.rb"], [], folder / "new").markers == []
    return document(Indexer.from_configs(folder / "new" / "config.py"), RECORD)


@pytest.mark.parametrize("number", range(len(CONVERTED)), ids=[block for block, _ in CONVERTED])
def test_a_block_gives_trajects_values(given, number):
    assert given[f"case{number}"] == CONVERTED[number][1]


def test_what_has_no_sure_equivalent_is_marked_and_kept():
    left = [
        "values = values.first(1)",  # traject never sees the new list
        "values.each { |v| v.gsub!(/a/, '') }",  # it may change the record too
        "values << { a: 'Text' }[record.leader[6]]",
        "context.clipboard[:n] = 1; values << context.clipboard['n']",
        "values << record['245'].to_s",
        "values << Time.now.year",
        "values << (values.first =~ /a/)",
        "values.select! { |v| v =~ /[[:upper:]]/i }",
        "values.concat Traject::MarcExtractor.new('6XXa').extract(record)",
    ]
    done = migrated("".join(rule("f", block) for block in left))
    assert (done.converted, done.left, len(done.markers)) == (0, len(left), len(left))
    assert [block for block in left if f"# {block}\n" not in python()] == []
    assert indexed() == {}


def test_common_blocks_become_macros():
    migrated(r"""
        to_field "a", extract_marc("650a") do |record, values|
          values.reject! { |v| v =~ /Art/ }
          values.map! { |v| v.sub(/s/, "") }
          values.uniq!
        end
        each_record { |record, context| context.skip!("no title") unless record["245"] }
    """)
    steps = 'delete_if(re.compile("Art")),sub(re.compile("s"),""),unique'
    assert steps in "".join(python().split())
    assert "skip_when(" in python()
    assert indexed() == {"a": ["Cat", "Quay."]}
    assert indexed("=001  27") is None


def test_a_gsub_with_a_block_becomes_the_macro():
    migrated(rule("a", "values.map! { |v| v.gsub(/[as]/) { |letter| letter.upcase } }"))
    assert 'gsub(re.compile("[as]"),lambdamatch:match[0].upper())' in "".join(python().split())
    assert indexed() == {"a": ["CAtS", "QuAyS.", "Art"]}

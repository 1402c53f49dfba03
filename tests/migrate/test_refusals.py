"""Each guard of the converter, with model-written Ruby that it must refuse."""

import pytest

from support.migrating import migrated, migrated_site

pytestmark = pytest.mark.usefixtures("_unformatted")

# A spec, the block that follows its `extract_marc`, and words of the marker.
BLOCKS = [
    ('650a', 'context.clipboard[:h] = { a: "x" }; h = context.clipboard[:h]; h[:b] = false', '`h[:b] = false` has no'),
    ('650a', 'h = { a: "x" }; g = values.empty? ? {} : h; g[:a] = 1', '`g[:a] = 1` has no'),
    ('001', 'values.each(&:upcase!); values << context.source_record_id', 'the text may be held elsewhere'),
    ('650a', 'values.each { |v| v.split.each(&:upcase!) }', '`v.split.each(&:upcase!)` has no'),
    ('650av', 'values[0] = record.leader; values.each(&:upcase!)', 'the text may be held elsewhere'),
    ('650a', 'f = record["650"]; f["v"] =~ /(a)/; values << $1', '`$1` has no sure equivalent: it is not clear which match it comes from'),
    ('650a', 'f = record["650"]; f["v"]&.match(/(a)/); values << $1', '`$1` has no sure equivalent: it is not clear which match it comes from'),
    ('650a', 'values << $1 unless record["650"]["v"] =~ /(a)/', '`$1` has no sure equivalent: it is not clear which match it comes from'),
    ('650a', 'values << "a".tr("c-c", "xy")', '`"a".tr("c-c", "xy")` has no sure equivalent: one of its ranges does not rise'),
    ('650a', 'values << "a".tr("a", "z-a")', '`"a".tr("a", "z-a")` has no sure equivalent: one of its ranges does not rise'),
    ('650a', 'values.map! { |v| v + values.first }', 'its block reads the list, which Ruby has by then half changed'),
    ('650a', 'values.reject! { |v| values.any? { |o| o.include?(v) } }', 'its block reads the list, which Ruby has by then half changed'),
    ('650a', 'values.each { |v| v.upcase! }; values << record["650"]["a"]', '`v.upcase!` has no sure equivalent: the text may be held elsewhere'),
    ('650a:650a', 'values.each { |v| v << "!" }', '`v << "!"` has no sure equivalent: the text may be held elsewhere'),
    ('650a', 'values.each { |v| values[0] = "x"; v << "!" }', '`v << "!"` has no sure equivalent: the text may be held elsewhere'),
    ('650a', 'values.each { |v| v = v.dup if v.empty?; v.strip! }', '`v.strip!` has no sure equivalent: the text may be held elsewhere'),
    ('650a', 'values.each(&:upcase!) rescue nil', '`values.each(&:upcase!)` has no sure equivalent: under `rescue`, it might be left half done'),
    ('650a', 'values.each(&:size)', '`values.each(&:size)` has no'),
    ('650a', 'values << (values.first(2) rescue nil)', "`values.first(2)` has no sure equivalent: under `rescue`, it might not fail when Ruby's does"),
    ('650a', 'values << ((record["1"].tag rescue 1) rescue 2)', '`record["1"].tag rescue 1` has no sure equivalent: one `rescue` stands within another'),
    ('650a', 'values << (begin; 1; 2; rescue; 3; end)', 'a `rescue` of several statements gives a value'),
    ('650a', 'values << (begin; 1; end)', '`begin; 1; end` has no'),
    ('650a', 'a = [1]; b = a', '`b` is a second name for a list'),
    ('650a', 'a = {}; b = a', '`b` is a second name for a hash'),
    ('650a', 'h = { a: 1 }; h["a"] = 2', '`h["a"] = 2` has no sure equivalent: its keys may be of another kind'),
    ('650a', 'values << (if record["1"] then 1; 2 end)', 'a branch of several statements gives a value'),
    ('650a', 'values << (case values.size when Integer then 1 end)', 'it uses `Integer`, whose value is not known'),
    ('650a', 'values << (case values.size when true then 1 end)', '`when true then 1` has no'),
    ('650a', 'values << (case record["1"]["a"] when 1..2 then 1 end)', '`1..2` has no sure equivalent: what it is compared with may be of another class'),
    ('650a', 'values << (case (a = 1) when 1 then 1 end)', '`case (a = 1) when 1 then 1 end` has no'),
    ('650a', 'values << ([1, "a"].first && 1)', '`[1, "a"].first && 1` has no'),
    ('650a', 'values << record["1"][0..1]', '`record["1"][0..1]` has no'),
    ('650a', 'values << -"a"', '`-"a"` has no'),
    ('650a', 'values << (:a == "a")', '`:a == "a"` has no'),
    ('650a', 'values << 1 if record["1"] =~ /a/', '`record["1"] =~ /a/` has no sure equivalent: a pattern is matched against a field'),
    ('650a', 'values << "a".chomp("")', '`"a".chomp("")` has no'),
    ('650a', 'values << "%s" % [1, "a"].first', '`"%s" % [1, "a"].first` has no sure equivalent: it may be given one value or a list'),
    ('650a', 'values << "a" if "a".match?(/#{1}/)', '`/#{1}/` has no'),
    ('650a', 'values << "a" if "a".match?(/a/n)', '`/a/n` has no'),
    ('650a', 'values << [:a]', '`:a` has no'),
    ('650a', 'values << [*"a"]', '`*"a"` has no'),
    ('650a', 'values << ("a".."zz").to_a', '`"a".."zz"` has no'),
    ('650a', 'values << "\\xff"', '`\\xff` has no'),
    ('650a', 'values << "\\C-a"', '`\\C` has no'),
    ('650a', 'values << "#{1; 2}"', '`"#{1; 2}"` has no'),
    ('650a', 'values << record["1"]', 'one of its values is a Ruby object, and not plain data'),
    ('650a', 'values.concat values.flat_map { |v| 1 }', '`values.flat_map { |v| 1 }` has no'),
    ('650a', 'values.concat values.map(&own)', '`&own` has no'),
    ('650a', 'values.concat [[1, 2]].map { |a, b| a }', 'its block takes each item apart'),
    ('650a', 'values.concat [[1, 2]].map { |(a, b)| a }', '`(a, b)` has no'),
    ('650a', 'n = 0; values.concat [1].map { |v| n = v; v }', '`n` is changed outside the block that made it'),
    ('650a', 'values << (record["1"] && [1].map { |v| w = v; w })', '`[1].map { |v| w = v; w }` has no sure equivalent: a block of several statements stands inside an expression'),
    ('650a', 'record.leader.each { |c| values << c }', '`record.leader.each { |c| values << c }` has no'),
    ('650a', 'record["1"]&.each { |s| values << s.code }', '`record["1"]&.each { |s| values << s.code }` has no'),
    ('650a', 'values.each(1) { |v| v }', '`values.each(1) { |v| v }` has no'),
    ('650a', 'return if record["1"]', '`return` has no'),
    ('650a', 'record["1"].subfields.reject! { |s| s.code == "a" }', "it changes what is not a list or a text of this block's own"),
    ('650a', 'values.delete("a") { 1 }', '`values.delete("a") { 1 }` has no'),
    ('650a', 'a, b = "a"', '`a, b = "a"` has no sure equivalent: what is taken apart may not be a list'),
    ('650a', 'a, b = 1, 2, 3', '`a, b = 1, 2, 3` has no'),
    ('650a', 'values[0] += 1', '`values[0] += 1` has no'),
    ('650a', 'values[0, 1] = 1', '`values[0, 1] = 1` has no'),
    ('650a', 'values[1] = 1', '`values[1] = 1` has no'),
    ('650a', 'record.fields[0] = 1', '`record.fields[0] = 1` has no'),
    ('650a', 'context.clipboard[record.leader] = 1', '`context.clipboard[record.leader] = 1` has no'),
    ('650a', 'context.output_hash["a"] = 1', 'a field is set to what may not be a list of values'),
    ('650a', 'context.output_hash["a"] << record["1"]', '`context.output_hash["a"] << record["1"]` has no'),
    ('650a', 'context.add_output("a", record["1"])', '`context.add_output("a", record["1"])` has no'),
    ('650a', 'extract_marc("001").call(record, values)', '`extract_marc("001").call(record, values)` has no'),
    ('650a', 'extract_marc("001").call(record, [], context)', "it changes what is not a list of this block's own"),
    ('650a', 'extract_marc(record.leader).call(record, values, context)', '`extract_marc(record.leader).call(record'),
    ('650a', 'values << Traject::TranslationMap.new({}).merge({ a: 1 })["a"]', 'traject never finds keys that are not text'),
    ('650a', 'values << NOWHERE', 'it uses `NOWHERE`, whose value is not known'),
]  # fmt: skip
# A config, the files beside it, and words of the first marker.
SITES = [
    ('require File.join(folder, "p")', {'p.rb': ''}, 'was not found'),
    ('def own(spec) = extract_marc(spec)\nto_field "f", own("6XXa")', {}, "traject finds nothing for the spec '6XXa'"),
    ('extend Blacklight::Marc::Indexer::Formats\nto_field "f", literal(NOWHERE)', {}, 'it uses `NOWHERE`'),
    ('module Own; def self.of = 1; end\nto_field "f", own(Own.of(Time))', {}, 'it uses `Time`'),
    ('each_record { |record| record.leader; own { 1 } }', {}, '`own { 1 }` has no'),
    ('def own(s) = extract_marc("650av", separator: s)\nto_field "f", own(false)', {}, '`s` is not known until the config runs'),
    ('to_field "f", own(inner(Time))', {}, 'it uses `Time`'),
    ('to_field "f", own(inner)', {}, 'write inner: a function that is not converted takes its result'),
    ('to_field "f", extract_marc("001", *OPTIONS)', {}, 'has no sure equivalent'),
    ('to_field "f", extract_marc("001", "first" => true)', {}, '`"first" => true` has no'),
    ('require "p"', {'lib/p.rb': b'A = "\xe9"'}, 'cannot be read'),
    ('to_field :f, literal(1)', {}, "the field's name is not plain text"),
    ('to_field [], literal(1)', {}, "the field's name is not plain text"),
    ('to_field "f"', {}, 'the rule has no steps'),
    ('to_field("f") { |r| 1 }', {}, 'traject gives its block 3 arguments'),
    ('a = 1; to_field "f", a', {}, '`a` has no sure equivalent'),
    ('to_field "f", own { 1 }', {}, '`own` is given a block'),
    ('to_field "f", extract_marc("001") { 1 }', {}, '`extract_marc("001") { 1 }` has no sure equivalent'),
    ('to_field "f", extract_marc("001", "002")', {}, '`extract_marc("001", "002")` has no sure equivalent'),
    ('to_field "f", extract_marc("001", first: "yes")', {}, '`first: "yes"` has no sure equivalent'),
    ('to_field "f", extract_marc(1)', {}, 'the number `1` has no sure equivalent: the spec is not known until traject runs'),
    ('to_field "f", extract_marc("001", frist: true)', {}, "extract_marc has no option 'frist'. Did you mean 'first'?"),
    ('to_field "f", gsub(/a/, \'\\&\')', {}, "`'\\&'` has no sure equivalent"),
    ('to_field "f", split(1)', {}, '`split(1)` has no sure equivalent'),
    ('to_field "f", transform', {}, '`transform` has no sure equivalent'),
    ('to_field "f", select(1)', {}, '`select(1)` has no sure equivalent'),
    ('to_field "f", translation_map({ a: 1 })', {}, 'an inline map has keys that are not text, which traject never finds'),
    ('to_field "f", translation_map(1)', {}, 'a translation map is given by neither name nor hash'),
    ('to_field "f", translation_map("../m")', {}, "the map '../m' lies outside translation_maps/"),
    ('to_field "f", literal(own(1))', {}, "`literal(own(1))` has no sure equivalent: a part of it is the library's own, and is needed at load"),
    ('to_field "f", own(Own.of(1))', {}, '`Own.of(1)` has no sure equivalent'),
    ('to_field "f", own(inner(1), by: "a", "a b" => 1)', {}, 'write inner: its Ruby was not found'),
    ('tidy = ->(r, a) { a << Time.now }\nto_field "f", tidy', {}, 'write tidy: `Time.now` has no sure equivalent'),
    ('tidy = ->(r, a) { a << 1 }\nto_field "f", own(tidy)', {}, 'write tidy: it is a lambda'),
    ('def own(a) = own(a)\nto_field("f") { |r, a| a << own(1) }', {}, 'write own: it calls itself'),
    ('def own = 1\nto_field "f", own', {}, 'write own: it does not end in a lambda'),
    ('def own; a = other(1); ->(r, v) { v << a }; end\nto_field "f", own', {}, 'write own: it needs another function at load'),
    ('def own(a) = a\nto_field("f") { |r, a| a << own(1, 2) }', {}, 'write own: its parameters are not plain ones'),
    ('def own(a, b) = a\nto_field("f") { |r, a| a << own(1) }', {}, 'write own: `b` is not given'),
    ('def own(*a) = a\nto_field("f") { |r, a| a << own(1) }', {}, 'write own: `*a` has no sure equivalent'),
    ('def own(name) = to_field(name, literal(1))\nown("f")', {}, 'write own: it declares rules'),
    ('def own = to_field("f", literal(1))', {}, 'it declares rules, and no converted statement calls it'),
    ('own', {}, '`own` has no sure equivalent'),
    ('settings { |s| s.provide "a", 1 }', {}, '`settings { |s| s.provide "a", 1 }` has no sure equivalent'),
    ('settings { provide "a" }', {}, '`provide "a"` has no sure equivalent'),
    ('settings { provide "reader_class_name", "Own::Reader" }', {}, "Own::Reader is not one of bibdex's readers"),
    ('settings { provide "writer_class_name", "Own::Writer" }', {}, "Own::Writer is not one of bibdex's writers"),
    ('settings { provide "mapping_rescue", ->(c, e) { 1 } }', {}, 'mapping_rescue is a Ruby object'),
    ('load_config_file "nowhere.rb"', {}, 'the config "nowhere.rb" was not found'),
    ('load_config_file ENV["A"]', {}, 'the config ENV["A"] was not found'),
    ('(1..2).each { |n| to_field "f", literal(n) }', {}, '`(1..2)` has no sure equivalent'),
    ('[1, 2].each { |n| to_field "f", literal(n) }', {}, 'the loop goes through something else than texts'),
    ('if ENV["A"] then a = 1 end', {}, '`if ENV["A"] then a = 1 end` has no sure equivalent'),
    ('A = 1\nload_config_file "more.rb"', {'more.rb': 'A = 2'}, "more.rb:1: `A` is set again, and Ruby's earlier blocks see that too"),
    ('require "p"\nto_field "f", literal(A[0])', {'lib/p.rb': 'A = [1]\nA.unshift(2)'}, 'config.rb:2: it uses `A`, whose value is not known'),
    ('require "p"\nto_field "f", literal(A["a"])', {'lib/p.rb': 'A = { "b" => 1 }\nA.default = 2'}, 'config.rb:2: it uses `A`, whose value is not known'),
    ('require "p"', {'lib/p.rb': '[String].each { |each| each.class_eval { def strip = "" } }'}, 'p.rb:1: this changes a class that is not known'),
    ('require "p"', {'lib/p.rb': 'M = Traject::Macros::Marc21\ndef M.trim_punctuation(text) = text'}, 'p.rb:2: this changes traject itself'),
    ('require "p"', {'lib/p.rb': 'Traject::SolrJsonWriter.prepend(Own)'}, 'p.rb:1: this changes traject itself'),
    ('require "p"\nextend P', {'lib/p.rb': 'module P; def self.extended(indexer) = indexer.to_field("f", indexer.literal(1)); end'}, 'p.rb:1: this changes what it is mixed into'),
    ('require "p"\nclass Ours < Traject::Indexer; include P; end', {'lib/p.rb': 'module P; def initialize; super; to_field "f", literal(1); end; end'}, 'p.rb:1: this changes what it is mixed into'),
    ('class Ours < Traject::Indexer; end\nrequire "p"', {'lib/p.rb': 'class Ours; def own = 1; end'}, "p.rb:1: this changes the indexer's class"),
    ('class Ours < Traject::Indexer; end\nrequire "p"', {'lib/p.rb': 'Ours.configure { to_field "f", literal(1) }'}, "p.rb:1: this changes the indexer's class"),
    ('class Ours < Traject::Indexer; end\nclass Other < Traject::Indexer; end', {}, 'config.rb:2: a config has one indexer, and that is Ours'),
    ('class Ours < Traject::Indexer; def initialize = super("allow_nil_values" => true); end', {}, '`super("allow_nil_values" => true)` has no sure equivalent: what it passes on is not carried over'),
    ('class Ours < Traject::Indexer; def initialize = own; def own = super; end', {}, '`super` has no sure equivalent'),
    ('to_field "f", translation_map("m")', {'lib/translation_maps/m.yaml': '- a'}, 'fill translation_maps/m.yaml: m.yaml: it is not lines of `key: value`'),
    ('to_field "f", translation_map("m")', {'lib/translation_maps/m.yaml': '[a]: b'}, 'fill translation_maps/m.yaml: m.yaml: line 1 has no plain key'),
    ('to_field "f", translation_map("m")', {'lib/translation_maps/m.rb': '{ a: "b" }'}, 'fill translation_maps/m.yaml: m.rb: line 1 has no text for its key'),
    ('to_field "f", translation_map("m")', {'lib/translation_maps/m.rb': '{ "a" => B }'}, 'fill translation_maps/m.yaml: m.rb: `B` has no sure equivalent'),
    ('to_field "f", translation_map("m")', {'lib/translation_maps/m.yaml': 'a: b', 'translation_maps/m.yaml': 'a: c'}, 'fill translation_maps/m.yaml: m.yaml: several folders have a map of this name; choose one with -I'),
    ('to_field("f") { |r, a| a << Traject::TranslationMap.new("m")["a"] }', {'lib/translation_maps/m.yaml': 'a: 1'}, 'the numbers and truth values of the map m are text here'),
    ('to_field("f") { |r, a| a << Traject::TranslationMap.new("m")["a"] }', {'lib/translation_maps/m.rb': '{ "a" => 1, "b" => nil }'}, 'the numbers and truth values of the map m are text here'),
]  # fmt: skip


@pytest.mark.parametrize(("spec", "block", "words"), BLOCKS)
def test_a_block_is_marked(spec, block, words):
    done = migrated(
        f"to_field('f', extract_marc('{spec}')) {{ |record, values, context| {block} }}"
    )
    assert done.left == 1
    assert words in done.markers[0]


def test_a_hash_on_the_clipboard_is_not_relied_on_after_a_left_statement_changes_it():
    done = migrated("""
        each_record { |record, context| context.clipboard[:h] = { a: "x" } }
        each_record { |record, context| context.clipboard[:h][:b] = false }
        to_field("f") { |record, values, context| values << 1 if context.clipboard[:h][:b] }
    """)
    assert (done.converted, done.left) == (1, 2)


@pytest.mark.parametrize(("ruby", "files", "words"), SITES)
def test_a_statement_is_marked(ruby, files, words):
    assert words in migrated_site(ruby, files).markers[0]

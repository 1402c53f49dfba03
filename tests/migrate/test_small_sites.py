"""Model-written configs. Each expected document is what traject 3.8.3 gave."""

import pytest

from support.migrating import indexed, migrated_site

# A config, the files beside it, and the document.
SITES = [
    ('def ending(s) = transform(->(v) { v + s })\ns = "top"\nto_field "f", literal("a"), ending("x")', {}, {'f': ['ax']}),
    ('upper = lambda { |r, a| a.map!(&:upcase) }\nto_field "f", extract_marc("650a"), upper, proc { |r, a| a << "x" }', {}, {'f': ['CATS', 'QUAYS.', 'ART', 'x']}),
    ('TIDY = ->(r, a) { return if a.empty?; a.pop }\nto_field "f", extract_marc("650a"), &TIDY', {}, {'f': ['Cats', 'Quays.']}),
    ('step = first_only\nagain = step\nto_field "f", extract_marc("650a"), again', {}, {'f': ['Cats']}),
    ('each_record { |r, c| c.clipboard[:n] = r.fields.size; logger.debug(r["001"].value) }\nto_field("f") { |r, a, c| a << c.clipboard[:n] }', {}, {'f': [10]}),
    ('each_record { |r, c| if r["001"] then c.add_output("f", 1); c.skip!("x") if r["999"] end }', {}, {'f': [1]}),
    ('each_record { |r, c| c.add_output("f", "x") if r["001"] }', {}, {'f': ['x']}),
    ('to_field("f", extract_marc("650a")) { |r, a| a.map! { |v| v + r["001"].value } }', {}, {'f': ['Cats27', 'Quays.27', 'Art27']}),
    ('to_field("f", extract_marc("650a")) { |r, a| a.map! { |v| v.downcase }; a.select! { |v| v.size > 3 } }', {}, {'f': ['cats', 'quays.']}),
    ('to_field("f", extract_marc("650a")) { |r, a| a.each { |v| v << "." unless v.end_with?(".") }; a.each(&:upcase!) }', {}, {'f': ['CATS.', 'QUAYS.', 'ART.']}),
    ('to_field("f", extract_marc("650a")) { |r, a| a.map! { |v| v.gsub!(/a/, ""); v } }', {}, {'f': ['Cts', 'Quys.', 'Art']}),
    ('to_field("f", literal(" a ")) { |r, a| a.each { |v| v.strip! } }', {}, {'f': ['a']}),
    ('to_field("f", extract_marc("050a"), literal("QA76.7"), literal("x1")) { |r, a| a.map! { |v| v[Traject::Macros::Marc21Semantics::LCC_REGEX, 2] } }', {}, {'f': ['7']}),
    ('CODES = "ac"\nto_field "f", extract_marc(["245#{CODES}", "001"].join(":")), gsub(/[#{CODES}]/, "_")', {}, {'f': ['27', 'The __ts of Łódź : Ad_ Purr.']}),
    ('def subjects(spec) = extract_marc(spec, first: true)\nto_field "f", subjects("650a")', {}, {'f': ['Cats']}),
    ('def mark\n  ->(r, a) { a << "x" }\n  # the end\nend\nto_field "f", mark', {}, {'f': ['x']}),
    ('def title(r)\n  r["245"]["a"] if r["999"]\nend\nto_field("f") { |r, a| a << title(r).nil? }', {}, {'f': [True]}),
    ('settings { provide "log.file", "log/x.log"; provide "reader_class_name", "Traject::MarcReader" }\nto_field "f", literal(1)', {}, {'f': [1]}),
    ('require "p"\nto_field("f") { |r, a| a << Own::A << B }', {'lib/p.rb': 'module Own; A = "a"; end\nB = Own::A + "b"'}, {'f': ['a', 'ab']}),
    ('require File.expand_path("../p", __FILE__)\nto_field "f", literal(A)', {'p.rb': 'A = "a"'}, {'f': ['a']}),
    ('require "p"\nto_field "f", literal(1), literal(2), first_only', {'lib/p.rb': 'def first_only = ->(r, a) { a << "own" }'}, {'f': [1]}),
    ('require "p"\nto_field "f", literal(1), literal(2), first_only', {'lib/p.rb': 'module P; def first_only = ->(r, a) { a << "own" }; end\nclass Helper; include P; end'}, {'f': [1]}),
    ('require "p"\nto_field "f", literal(1), first_only\nextend P\nto_field "g", literal(1), first_only', {'lib/p.rb': 'module P; def first_only = ->(r, a) { a << "own" }; end'}, {'f': [1], 'g': [1, 'own']}),
    ('to_field "f", literal(1), unique\ndef unique = ->(r, a) { a << "own" }\nto_field "g", unique', {}, {'f': [1], 'g': ['own']}),
    ('require "p"\nextend P\ndef mark = ->(r, a) { a << "config" }\nto_field "f", mark', {'lib/p.rb': 'module P; def mark = ->(r, a) { a << "module" }; end'}, {'f': ['config']}),
    ('require "base"\nclass Ours < Base\n  A = "ours"\n  def initialize(settings = {}); super(settings); to_field "g", literal(A); end\nend', {'lib/base.rb': 'class Base < Traject::Indexer::MarcIndexer\n  A = "base"\n  def initialize(settings); super; to_field "f", literal(A); end\nend'}, {'f': ['base'], 'g': ['ours']}),
    ('$:.unshift File.expand_path("lib", __dir__)\nto_field "f", literal("eng"), translation_map("marc_languages")', {'lib/translation_maps/marc_languages.yaml': 'eng: Anglais'}, {'f': ['Anglais']}),
    ('to_field "f", extract_marc("650a"), translation_map("m")', {'lib/translation_maps/m.properties': '# Ours\n\n! and more\nArt = Arts'}, {'f': ['Arts']}),
]  # fmt: skip


@pytest.mark.usefixtures("_unformatted")
@pytest.mark.parametrize(("ruby", "files", "document"), SITES)
def test_a_site_gives_trajects_document(ruby, files, document):
    assert migrated_site(ruby, files).markers == []
    assert indexed() == document

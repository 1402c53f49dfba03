# Prints ruby_cases.txt with Ruby's answers. Where a gem is missing, its cases get no answer.
#
#     ruby tests/migrate/ruby_answers.rb tests/migrate/ruby_cases.txt > answered.txt
require "json"

def new_context
  record = MARC::Record.new
  record.leader = "00000nam a2200000 a 4500"
  record << MARC::ControlField.new("001", "27")
  record << MARC::DataField.new("100", "1", " ", ["a", +"Purr, Ada,"])
  record << MARC::DataField.new("245", "1", "4", ["a", +"The cats of Łódź :"], ["b", +"verses /"])
  record << MARC::DataField.new("650", " ", "0", ["a", +"Cats"], ["v", +"Poetry."], ["v", +"Humor."])
  record << MARC::DataField.new("650", " ", "7", ["a", +"Quays."])
  settings = Traject::Indexer::Settings.new("own.text" => "é", "own.number" => 2, "delimited_writer.fields" => "id")
  Traject::Indexer::Context.new(source_record: record, settings: settings, position: 1, source_record_id_proc: ->(r) { r["001"].value })
end

def answer(code, context)
  record, settings = context&.source_record, context&.settings
  JSON.generate([eval("lambda do\n#{code}\nend.call")])[1..-2]
end

Encoding.default_external = "UTF-8"
ENV["RUBY_CASE"] = "set"
has_gem = true
File.foreach(ARGV[0], chomp: true) do |line|
  if line.start_with?("# require ")
    has_gem = begin
      line.split.drop(2).each { |name| require name }
      extend Traject::Macros::Marc21 if line.include?("traject")
      true
    rescue LoadError
      false
    end
  end
  code = line.split(" #=>").first
  is_case = !line.empty? && !line.start_with?("#")
  context = new_context if defined?(Traject::Indexer)
  puts is_case && has_gem ? "#{code} #=> #{answer(code, context)}" : code
end

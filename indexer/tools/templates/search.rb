{# The same as query_syntax.py and near_matches.py, which give the reasons. #}
{% autoescape false %}
# Turns what a patron types into a query for Solr's edismax parser. A patron may use AND, OR, NOT,
# brackets, quotes, a minus and wildcards. All other signs are text.
module BibdexSyntax
  MOST_CHARACTERS = {{ most_characters }}
{% raw %}
  LETTER = /[\p{L}\p{N}]/
  WORD = /[\p{L}\p{N}_]/
  PHRASE = /(?<!#{WORD})"[^"]+"(?!#{WORD})/
  OPERATOR = /(?<![^ ()"])(?:AND|OR|NOT)(?![^ ()"])/
  MINUS = /(?<![^ (])-(?=[\p{L}"])/
  TOKEN = /(#{PHRASE}|#{MINUS}[^ ()"]*|#{OPERATOR}|[()])/
  SYNTAX = %r{[-+&|!(){}\[\]^~*?:\\/"]|(?<!#{WORD})(?=(?:AND|OR|NOT)(?!#{WORD}))}
  ENGLISH_PHRASE = /\A(?=.*[A-Za-z])(?!.*[A-Za-z][0-9])[-"A-Za-z0-9 ,:;!?()]+\z/
  WILDCARD_WORD = /\A#{LETTER}{2,}(?:\*#{LETTER}*|\?+#{LETTER}+){1,3}\z/

  Query = Struct.new(:text, :plain)

  module_function

  def tidy(typed)
    text = typed.tr('“”„«»', '"').gsub(/[\p{Z}\p{Cc}]+/, ' ').strip
    if text.size > MOST_CHARACTERS
      text = text[0..MOST_CHARACTERS].sub(/ [^ ]{0,30}\z/, '')[0, MOST_CHARACTERS]
    end
    # Words side by side in capitals are a title: MAN IS NOT ALONE.
    title = text == text.upcase && text.gsub(TOKEN, '|').match?(/[A-Z]{2} [A-Z]/)
    title ? text.gsub(/(?<!#{WORD})(?:OR NOT|AND|NOT)(?!#{WORD})/, &:downcase) : text
  end

  def parse(text)
    query = group(text.split(TOKEN).map(&:strip), false) if text.match?(/#{PHRASE}|#{MINUS}|#{OPERATOR}/)
    query.to_s.empty? ? Query.new(words(text), true) : Query.new(query, false)
  end

  def without_quotes(text)
    text.gsub(/(-|NOT )?#{PHRASE}/) { |found| Regexp.last_match(1) ? found : found[1..-2].downcase }
  end

  def only_words(text)
    unchecked = /#{OPERATOR}|#{WORD}*[\p{Nd}*]#{WORD}*|#{WORD}+\?+#{WORD}+|[${}\u{10000}-\u{10ffff}]/
    text.gsub(unchecked) { |found| ' ' * found.size }
  end

  # AND binds more tightly than OR, and NOT applies to the whole group.
  def group(tokens, nested)
    alternatives = [[]]
    excluded = []
    negated = false
    while (token = tokens.shift)
      break if token == ')' && nested

      if token == 'OR'
        alternatives << []
      elsif %w[NOT -].include?(token)
        negated = true
      elsif token.match?(/\A#{MINUS}/)
        excluded << "-( #{words(token[1..])} )"
      elsif !(part = token == '(' ? group(tokens, true) : clause(token)).empty?
        negated ? excluded << "-( #{part} )" : alternatives.last << "( #{part} )"
        negated = false
      end
    end
    wanted = alternatives.reject(&:empty?).map { |parts| "( #{parts.join(' ')} )" }.join(' OR ')
    return '' if wanted.empty? && excluded.empty?

    ["+( #{wanted.empty? ? '*:*' : wanted} )", *excluded].join(' ')
  end

  def clause(token)
    return '' if token == 'AND' || !token.match?(LETTER)
    return words(token) unless token.match?(/\A#{PHRASE}\z/)

    phrase = %("#{escaped(token[1..-2])}")
    token.match?(ENGLISH_PHRASE) ? "#{phrase} exact:#{phrase}" : phrase
  end

  def words(text) = text.split.map { |word| word.match?(WILDCARD_WORD) ? word : escaped(word) }.join(' ')

  def escaped(text) = text.gsub(SYNTAX) { |found| "\\#{found}" }
end
{% endraw %}

# Asks Solr again when a search finds nothing: with other spellings, and then more loosely.
module BibdexNearMatches
  FEW_RESULTS = {{ few_results }} # with no more than these, a better spelling is suggested
  LOOSE_MATCH = '{{ loose_match }}'
  MORE_COMMON = {{ more_common }} # a word in the index is corrected only to one this much more common
  SPELLINGS = {{ spellings }}
  SPELLCHECK = {
{% for name, value in spellcheck.items() %}
    '{{ name }}' => '{{ value }}'{{ "" if loop.last else "," }}
{% endfor %}
  }.freeze
{% raw %}

  # `near` is :respelt or :loose. `spelling` is what was searched if :respelt, or else a suggestion.
  Answer = Struct.new(:reply, :near, :spelling)

  module_function

  # The block sends a query, with some more parameters, and returns Solr's reply.
  def answer(typed, exact_fields, as_typed: false)
    search = lambda do |text, more|
      query = BibdexSyntax.parse(text)
      parameters = { 'uf' => 'exact', 'f.exact.qf' => exact_fields, 'spellcheck' => 'false' }
      parameters['q.op'] = 'AND' unless query.plain
      yield query.text, parameters.merge(more)
    end
    text = BibdexSyntax.tidy(typed)
    checked = BibdexSyntax.only_words(text)
    reply = search.(text, checked.strip.empty? ? {} : SPELLCHECK.merge('spellcheck.q' => checked))
    return Answer.new(reply) if total(reply) > FEW_RESULTS

    may_differ = total(reply).zero? && !as_typed
    spellings(text, reply).each do |spelling|
      next unless total(respelt = search.(spelling, { 'mm' => '100%' })) > total(reply)

      return may_differ ? Answer.new(respelt, :respelt, spelling) : Answer.new(reply, nil, spelling)
    end
    return Answer.new(reply) unless may_differ && !text.empty?

    loose = search.(BibdexSyntax.without_quotes(text), { 'mm' => LOOSE_MATCH })
    total(loose).zero? ? Answer.new(reply) : Answer.new(loose, :loose)
  end

  def total(reply) = reply.dig('response', 'numFound') || reply['grouped'].values.first['matches']

  def spellings(text, reply)
    suggestions = reply.dig('spellcheck', 'suggestions') || []
    doubts = suggestions.to_a.flatten.grep(Hash)
    unknown = doubts.select { |doubt| doubt['origFreq'].zero? }
    [unknown, doubts].product([*0...SPELLINGS]).map { |words, n| respelt(text, words, n) }.uniq - [text]
  end

  def respelt(typed, doubts, choice)
    doubts.sort_by { |doubt| -doubt['startOffset'] }.each_with_object(typed.dup) do |doubt, text|
      words = doubt['suggestion'].select { |each| each['freq'] >= doubt['origFreq'] * MORE_COMMON }
      next if words.empty?

      text[doubt['startOffset']...doubt['endOffset']] = (words[choice] || words.first)['word']
    end
  end
end
{% endraw %}
{% endautoescape %}

{% autoescape false %}
# Gives near matches to every search that Blacklight makes, so facets, sorts and pages agree.
# It applies to the search fields that have `exact_fields`.
module BibdexRepository
  TOO_MANY_CLAUSES = /{{ too_many_clauses }}/
{% raw %}

  def search(*arguments, params: nil, **options)
    state = params.send(:search_state) if params.is_a?(Blacklight::SearchBuilder)
    field = state && (state.search_field || blacklight_config.default_search_field)
    return super unless field&.exact_fields && (state.query_param.is_a?(String) || state.clause_params.any?)

    as_typed = state.clause_params.any? || !near_matches?(state.controller)
    answer = BibdexNearMatches.answer(state.query_param.to_s, field.exact_fields, as_typed:) do |query, more|
      super(*arguments, params: rewritten(params, state, query, more), **options)
    rescue Blacklight::Exceptions::InvalidRequest => e
      raise unless e.message.match?(TOO_MANY_CLAUSES)

      super(*arguments, params: rewritten(params, state.reset(state.params.except(:clause)), '-*:*', {}), **options)
    end
    answer.reply.delete('spellcheck') # the notice takes the place of Blacklight's own suggestion
    answer.reply.merge!(near_match: answer.near, near_spelling: answer.spelling)
  end

  private

  # A feed or a program could not tell near matches from the others.
  def near_matches?(controller)
    request = controller.try(:request)
    request && !request.params.key?(:as_typed) && %i[json xml rss atom].exclude?(request.format&.symbol)
  end

  def rewritten(builder, state, query, more)
    clauses = state.clause_params.transform_values do |clause| # the boxes of the advanced search
      next clause unless blacklight_config.search_fields[clause[:field]]&.exact_fields

      parsed = BibdexSyntax.parse(BibdexSyntax.tidy(clause[:query].to_s))
      more = more.merge('q.op' => 'AND') unless parsed.plain
      clause.merge(query: parsed.text)
    end
    changed = state.reset(state.params.merge(q: query.presence, clause: clauses.presence).compact)
    builder.append.with(changed).merge(more).tap do |copy|
      copy.facet_suggestion_query = builder.facet_suggestion_query
    end
  end
end

# Tells the patron of near matches or a better spelling, above the results.
module BibdexNotice
  module_function

  def render(view, response)
    typed = view.search_state.query_param
    spelling = response.try(:[], :near_spelling)
    link = lambda do |text, **more|
      address = view.search_action_path(view.search_state.to_h.except(:page, :action).merge(q: text, **more))
      view.link_to(view.tag.bdi(text.truncate(80)), address)
    end
    case response.try(:[], :near_match)
    when :respelt
      near(view, text(view, :respelt, 'Nothing matches as typed. These are the results for %{words}.', link.(spelling)),
           link.(typed, as_typed: 1))
    when :loose
      near(view, text(view, :loose, 'Nothing matches exactly. These are the nearest records.'), link.(typed, as_typed: 1))
    else
      spelling && view.tag.p(text(view, :suggestion, 'Did you mean %{words}?', link.(spelling)), id: 'did-you-mean', class: 'lead')
    end
  end

  def near(view, message, typed)
    offer = text(view, :as_typed, 'Search only for %{words}.', typed)
    view.tag.div(view.safe_join([message, offer], ' '), id: 'near-matches', class: 'alert alert-info', role: 'status')
  end

  def text(view, key, default, words = nil)
    view.safe_join(I18n.t("bibdex.#{key}", default:).split('%{words}', -1), words)
  end
end

# blacklight-marc puts a record's text into these without escaping it.
module BibdexSafeExports
  %w[apa mla chicago].each do |style|
    define_method("export_as_#{style}_citation_txt") do
      ERB::Util.html_escape_once(super().to_s).to_str.gsub(%r{&lt;(/?i)&gt;}, '<\1>')
    end
  end

  def export_as_openurl_ctx_kev(*) = super&.then { |text| ERB::Util.html_escape_once(text.to_str).html_safe }
end
{% endraw %}
{% endautoescape %}

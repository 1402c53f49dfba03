{% autoescape false %}
module BibdexCatalog
  extend ActiveSupport::Concern

  {{ modules | indent(2) }}

  included do
    if blacklight_config.search_fields.empty?
      raise "Put `include BibdexCatalog` after the configure_blacklight block of #{name}."
    end

    configure_blacklight do |config|
      {{ settings | indent(6) }}
    end
  end
end
{% endautoescape %}

{% autoescape false %}
module BibdexCatalog
  extend ActiveSupport::Concern

  {{ modules | indent(2) }}

  included do
    if blacklight_config.search_fields.empty?
      raise "Put `include BibdexCatalog` after the configure_blacklight block of #{name}."
    end
    if const_defined?(:BibdexSyntax, false)
      raise "Remove the lines of `bibdex blacklight` from #{name}: BibdexCatalog takes their place."
    end

    configure_blacklight do |config|
      {{ settings | indent(6) }}
    end
  end
end
{% endautoescape %}

"""Ready index configs, the Solr configset that suits them, and sample records."""

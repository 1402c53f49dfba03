"""Writing to Solr."""

"""Speaking to Solr."""

"""Index MARC records into Solr by declarative rules."""

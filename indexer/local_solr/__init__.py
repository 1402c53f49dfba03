"""Running a real Solr on this machine."""

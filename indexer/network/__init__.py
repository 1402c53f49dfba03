"""What the clients of Solr and of feeds share."""

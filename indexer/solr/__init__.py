"""Talking to Solr, and running a local one."""

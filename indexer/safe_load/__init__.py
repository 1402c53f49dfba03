"""Keeping a load into Solr safe: in place, with a prune, or by a swap."""

"""Keeping a load into Solr safe: resuming it, pruning after it, or swapping it in."""

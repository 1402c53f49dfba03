"""What became of records: of those in one chunk, and of all those in a run."""

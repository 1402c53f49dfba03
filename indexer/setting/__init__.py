"""Settings: what there are, their types, and the values of one indexer."""

"""What bytes mean: cutting them into records, and parsing and repairing each."""

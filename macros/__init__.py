"""The vocabulary of rules."""

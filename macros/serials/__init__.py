"""A serial's first and last issues, from its 362s."""

"""Holdings, items and portfolios: how a library lays them out, and reading them from a record."""

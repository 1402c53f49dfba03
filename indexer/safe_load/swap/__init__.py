"""A rebuild in a fresh core or collection, which is then swapped in."""

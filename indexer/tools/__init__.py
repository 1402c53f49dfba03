"""Tools that show what rules do."""

"""Translation maps and side tables: finding them, reading them, and looking values up."""

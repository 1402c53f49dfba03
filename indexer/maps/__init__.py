"""Translation maps: finding them, reading their files, and looking values up."""

"""Subject headings for a catalogue: their parts, their places, and terms that replace others."""

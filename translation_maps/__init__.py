"""The bundled lookup tables."""

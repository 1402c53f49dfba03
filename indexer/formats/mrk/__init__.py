"""MarcEdit's text form."""

"""MARCXML, alone or in an OAI-PMH response."""

"""Ruby code as Python that gives the same answers. What is in doubt raises `NotCarriedError`."""

# A location's code, and what patrons see. Put a map of this name beside your config.
__default__: __passthrough__

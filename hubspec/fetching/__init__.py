"""Downloads from ERCOT: which files belong to a day, and getting each of them whole."""

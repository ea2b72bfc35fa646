"""Reads market files. What differs between kinds of file is in `layouts/`, not here."""

"""Checks on a rulebook, one file each. A new check is a file, and a line in `sections.py`."""

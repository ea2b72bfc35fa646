"""Sections and revisions, to the checked rules in force on a day."""

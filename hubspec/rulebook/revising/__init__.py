"""Revisions: their dates, and the edits that they make to the sections."""

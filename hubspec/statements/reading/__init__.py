"""Statements, bills and meter files, in any layout, as tidy tables."""

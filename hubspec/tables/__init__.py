"""Grids to tables, and the role of each column."""

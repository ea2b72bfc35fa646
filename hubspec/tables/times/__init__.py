"""Reads the times in a table: their columns, their labels, and the instants that they mean."""

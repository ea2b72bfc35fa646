"""Binds files to the rules' variables, and runs the rules day by day."""

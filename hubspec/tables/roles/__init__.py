"""Gives each column of a table its role, and each column of prices its series."""

"""Claimed values against expected ones, by key: tolerances, statuses and money."""

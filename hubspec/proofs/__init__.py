"""Proves a claim about the rules, or finds a small case against it."""

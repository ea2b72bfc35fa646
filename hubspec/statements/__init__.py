"""Contracts, and the statements and bills that are settled under them."""

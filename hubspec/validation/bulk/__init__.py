"""Validates millions of nodal prices: those that plainly match are counted, and the rest judged."""

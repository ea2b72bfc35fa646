"""A statement against its contract: line by line, then its totals."""

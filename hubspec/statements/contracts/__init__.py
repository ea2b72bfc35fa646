"""A contract: its kind, its terms, and what it comes to on ERCOT's prices."""

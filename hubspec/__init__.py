"""ERCOT's pricing rules as code."""

__version__ = "0.1.0"

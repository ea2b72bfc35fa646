"""Evaluates the rule tree: exactly, on columns with Polars, or on dense arrays with NumPy."""

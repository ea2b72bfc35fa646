"""Evaluates the rule tree: exactly with sympy, in bulk with Polars, or for all data by proof."""

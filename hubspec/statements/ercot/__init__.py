"""ERCOT's Settlement Statements, checked against what the rules make of the user's positions."""

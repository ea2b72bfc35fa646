"""What ERCOT bills: the charge types that a participant's positions touch, and their amounts."""

"""A revision as text to file: ERCOT's forms, and tracked changes in the user's own document."""

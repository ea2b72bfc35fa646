"""A review for the terminal, as JSON and as a report."""

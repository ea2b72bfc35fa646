"""A folder of the filings of one revision request."""

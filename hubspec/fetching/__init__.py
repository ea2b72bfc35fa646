"""Downloads ERCOT's reports for Operating Days, from its public listing and its archive."""

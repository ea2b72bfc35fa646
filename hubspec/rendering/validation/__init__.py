"""A validation of prices: on the screen, in JSON, as a page and as a workbook."""

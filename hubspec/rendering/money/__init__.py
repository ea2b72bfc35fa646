"""A statement's money: on the screen, in JSON, as a dispute and as a workbook."""

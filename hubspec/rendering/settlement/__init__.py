"""What ERCOT bills for some positions: on the screen, in JSON and as a workbook."""

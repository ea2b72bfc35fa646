"""Bytes to grids of cells. It knows nothing of the market."""

"""`validate` for a posting of SCED shadow prices (NP6-86-CD), which is held to its caps."""

"""The dense engine: the rule tree on NumPy arrays, for days of bus LMPs."""

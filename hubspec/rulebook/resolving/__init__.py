"""Resolves the names and units of one version's sections, to give its variables and hubs."""

"""A static site: a version for each day on which the rules changed, with search and links."""

"""Word and plain-text protocol documents, to sections, formulas, tables and tracked changes."""

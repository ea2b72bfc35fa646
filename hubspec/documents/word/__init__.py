"""A Word file's paragraphs, tables, equations and tracked changes, as lines."""

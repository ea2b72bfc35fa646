"""A Word file's paragraphs, tables, equations and tracked changes, as lines."""

from hubspec.documents.word.reader import read_package, read_word

__all__ = ["read_package", "read_word"]

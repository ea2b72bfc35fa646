"""Protocol text that was extracted from Word, as lines."""

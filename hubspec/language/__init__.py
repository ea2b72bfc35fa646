"""The rule language: text to a tree with source spans, and back."""

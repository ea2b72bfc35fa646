"""What a document changes in its text, and whose change each one is."""

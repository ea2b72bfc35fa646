"""`import`: a document as rules. Prices become edits of the rulebook, and the rest is compiled."""

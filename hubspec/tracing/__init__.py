"""Lines a document up with the rulebook, and turns what differs into a revision."""

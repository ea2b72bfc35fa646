"""A document or a revision, to what it changes, what is wrong with it, and its effect on prices."""

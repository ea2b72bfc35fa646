"""What a change does to dollar amounts: which it reaches, how, and by how much."""

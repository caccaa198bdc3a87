"""Whether the user's own trees are in a network, and which trees are."""

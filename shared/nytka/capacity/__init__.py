"""How much of a line is used, and how much more it can carry."""

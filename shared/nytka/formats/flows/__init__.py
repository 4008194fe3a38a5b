"""A flow plan's sheets, and the tables of its results."""

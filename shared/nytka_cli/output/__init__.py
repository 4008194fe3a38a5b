"""Printing results on a terminal, and writing them as pictures."""

"""Calculation variants of the freight flow plan, and issuing one as path requests."""

"""Checks that span the parts of a scenario, the limits on its size, and the rounding of its times."""

"""Changing a timetable that is in use: one more train, a changed network, a better plan."""

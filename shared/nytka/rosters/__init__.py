"""Tying locomotives to a timetable."""

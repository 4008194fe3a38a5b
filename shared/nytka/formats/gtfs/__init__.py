"""Importing a line and its trains from a GTFS feed, and exporting a timetable's passenger trains as one."""

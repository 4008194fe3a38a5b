"""GTFS: a line and its trains from a published feed, and a timetable's passenger trains as one."""

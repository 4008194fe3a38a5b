"""The infrastructure service: immutable versions of each timetable's network."""

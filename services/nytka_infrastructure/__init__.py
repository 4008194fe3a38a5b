"""The infrastructure service: it keeps the immutable versions of each timetable's network."""

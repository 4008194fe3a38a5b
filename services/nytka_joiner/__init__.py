"""The joiner: timetables and their revisions. It alone writes them, and commits nothing that the checker faults."""

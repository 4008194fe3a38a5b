"""The joiner service, the only writer of timetables and their revisions. It commits nothing that the checker faults."""

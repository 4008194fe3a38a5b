"""The simulation service, which runs studies of delay and of capacity on a timetable's revisions."""

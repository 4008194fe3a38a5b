"""The exact method: the whole timetable as one CP-SAT model."""

"""How delay spreads through a timetable, and planning against it."""

"""The event graph of a timetable, and the propagation of delay through it with every order of trains kept."""

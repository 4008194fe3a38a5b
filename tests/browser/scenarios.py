"""The small line and the times that the tests of the pages share."""

from tests.support.builders import plain_line, train


def at(time):
    """Convert HH:MM to seconds from midnight."""
    hours, minutes = time.split(":")
    return int(hours) * 3600 + int(minutes) * 60


def two_trains():
    """Return a single-track line on which train 1 runs from A at 08:00 to D at 08:30, and 2 runs back at 09:00."""
    return plain_line(
        "ABCD", train("1", "ABCD", "08:00", "07:00", "10:00"), train("2", "DCBA", "09:00", "08:50", "11:00")
    )

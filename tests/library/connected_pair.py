"""Two trains with a connection, for the tests of several packages. `in` runs A - B, and `on` takes its wagons to C."""

from tests.support.builders import line, train

CONNECTION = {"from": "in", "station": "B", "min": "30m", "max": "1h"}


def connected_pair(feeder="08:00", wish="08:00", connection=CONNECTION):
    """Return the scenario, given when the feeder leaves A and when the onward train wishes to leave B."""
    return line(
        "ABC",
        train("in", "AB", feeder),
        train("on", "BC", wish, "00:00", "23:59", connections=[connection]),
        stations={"tracks": None},
    )

"""The line A - B - C - D - E - F - G, in three sections of which the middle one is the busiest."""

from tests.support.builders import line, train

_SECTIONS = [
    {"id": name, "stations": list(stations)} for name, stations in (("west", "ABC"), ("middle", "CDE"), ("east", "EFG"))
]
_LOCAL_TRAINS = [train(f"local {hour}", "CDE", f"{hour}:00") for hour in (14, 15, 16)]


def three_sections(*trains, **changes):
    """Return the scenario with these trains besides its local ones. The changes are those of `line`."""
    return line("ABCDEFG", *_LOCAL_TRAINS, *trains, sections=_SECTIONS, **changes)

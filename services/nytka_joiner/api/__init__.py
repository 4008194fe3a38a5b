"""The joiner's routes, a file for each subject."""

from nytka_joiner.api import building, by_hand, carriers, history, internal, timetables, workstation

ROUTERS = (
    timetables.router,
    history.router,
    building.router,
    by_hand.router,
    workstation.router,
    carriers.router,
    internal.router,
)

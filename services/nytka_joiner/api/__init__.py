"""The joiner's routes, a file for each subject."""

from nytka_joiner.api import builds, carriers, history, internal, manual_edits, timetables, workstation

ROUTERS = (
    timetables.router,
    history.router,
    builds.router,
    manual_edits.router,
    workstation.router,
    carriers.router,
    internal.router,
)

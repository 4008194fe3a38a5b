"""What a carrier is told of its own path's punctuality. It holds nothing of any other train."""

from datetime import date

from nytka.delays.findings import Punctuality
from nytka.delays.laws import Laws
from nytka.errors import collecting_notices
from nytka.revisions import Register
from nytka.revisions.days import ever_runs, running
from nytka_platform.problems import ProblemError
from nytka_platform.routing import View
from nytka_simulation.studies import as_it_will_run

_DAYS = 840


class Outlook(View):
    """Of a path at its last station, with the planned order of trains kept."""

    revision: int
    day: date | None
    """The date that was simulated, for a dated train."""
    punctuality: Punctuality
    unhindered: Punctuality
    """If no other train ever held it up. A dispatcher's railway lies between the two."""
    laws: Laws
    """The primary delays that were assumed. Their shares are illustrative."""


def outlook(register: Register, request: str, revision: int) -> Outlook:
    from nytka.delays.simulation import simulate

    period, own = register.network.period, as_it_will_run(register, request)
    train = next(entry.train for entry in own.held_by(request) if entry.path)
    day = min(running(train, train.dates, period), default=None) if train.dates else None
    with collecting_notices():
        found = (
            simulate(own.scenario(), own.timetable(), runs=_DAYS, day=day).by_train if ever_runs(train, period) else {}
        )
    if train.id not in found:
        raise ProblemError(409, "The train runs on none of the days that were simulated.")
    alone = Register(register.network, [own.entries[train.id]])
    best = simulate(alone.scenario(), alone.timetable(), runs=_DAYS, day=day).by_train[train.id]
    return Outlook(revision=revision, day=day, punctuality=found[train.id], unhindered=best, laws=Laws())

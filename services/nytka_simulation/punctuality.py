"""What a carrier is told of its own path's punctuality. It holds nothing of any other train."""

from datetime import date

from nytka.delays.distributions import DelayModel
from nytka.delays.results import Punctuality
from nytka.errors import collecting_notices
from nytka.model.operating_days import ever_runs, operating_dates
from nytka.revisions import TimetableState
from nytka_platform.http.problems import ProblemError
from nytka_platform.http.schemas import ResponseModel
from nytka_simulation.studies import without_pending_alterations

_DAYS = 840


class PunctualityForecast(ResponseModel):
    """Of a path at its last station, with the planned order of trains kept."""

    revision: int
    day: date | None
    """The date that was simulated, for a dated train."""
    punctuality: Punctuality
    unhindered: Punctuality
    """If no other train ever held it up. A dispatcher's railway lies between the two."""
    laws: DelayModel
    """The primary delays that were assumed. Their shares are illustrative."""


def forecast_punctuality(register: TimetableState, request: str, revision: int) -> PunctualityForecast:
    from nytka.delays.simulation import simulate

    period, own = register.network.period, without_pending_alterations(register, request)
    train = next(entry.train for entry in own.held_by(request) if entry.path)
    day = min(operating_dates(train, train.dates, period), default=None) if train.dates else None
    with collecting_notices():
        found = (
            simulate(own.scenario(), own.timetable(), runs=_DAYS, day=day).by_train if ever_runs(train, period) else {}
        )
    if train.id not in found:
        raise ProblemError(409, "The train runs on none of the days that were simulated.")
    alone = TimetableState(register.network, [own.entries[train.id]])
    best = simulate(alone.scenario(), alone.timetable(), runs=_DAYS, day=day).by_train[train.id]
    return PunctualityForecast(
        revision=revision, day=day, punctuality=found[train.id], unhindered=best, laws=DelayModel()
    )

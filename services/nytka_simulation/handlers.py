"""The simulation service's handler for new revisions. Study jobs are handled in `runner.py`."""

from nytka.delays.dates import FORECAST_DAYS
from nytka_platform.messaging.events import TimetableRevised
from nytka_platform.messaging.outbox import Transaction
from nytka_simulation import repository
from nytka_simulation.studies import DelayStudyParams

_SCORED_CAUSES = ("build", "network", "restore")


async def score_revision(transaction: Transaction, event: TimetableRevised) -> None:
    """Queue a study of delay for a revision that may have changed many paths."""
    if event.cause in _SCORED_CAUSES:
        params = DelayStudyParams(runs=FORECAST_DAYS)
        await repository.add(transaction, event.timetable, event.revision, "score", params, by=None)

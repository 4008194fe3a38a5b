"""The periodic task of the simulation service."""

from nytka_simulation import repository
from nytka_simulation.context import SimulationContext


async def requeue_stalled_studies(context: SimulationContext) -> None:
    """Queue again the studies that no worker has taken, and those whose worker has gone silent."""
    # Looking first saves a writing transaction every second.
    if await repository.any_overdue(context.database):
        async with context.transaction() as transaction:
            await repository.requeue_overdue(transaction)

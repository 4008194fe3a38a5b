"""What the simulation service's routes and handlers work with."""

import asyncio
from datetime import timedelta

from cachetools import LRUCache

from nytka_platform.clients.revisions import RevisionClient
from nytka_platform.http.auth import new_id
from nytka_platform.messaging.envelope import now
from nytka_platform.messaging.events import StudyJob
from nytka_platform.messaging.outbox import Transaction
from nytka_platform.service import Platform, StoringService
from nytka_simulation.studies import Kind, StudyParams
from nytka_simulation.tables import studies

WAIT = timedelta(seconds=30)
"""For a worker to take a study, before it is announced again."""


class SimulationContext(StoringService):
    def __init__(self, platform: Platform) -> None:
        super().__init__(platform)
        self.revisions = RevisionClient(self)
        self.outlooks: LRUCache[tuple[str, int], str] = LRUCache(10_000)
        self.outlooks_turn = asyncio.Lock()
        self.outlooks_waiting = 0


async def order(
    transaction: Transaction, timetable: str, revision: int, kind: Kind, terms: StudyParams, by: str | None
) -> str:
    """A revision is scored only once, however often that is asked."""
    study, once = new_id(), f"{timetable}/{revision}" if kind == "score" else None
    fields = {"id": study, "timetable": timetable, "revision": revision, "kind": kind, "by": by, "once": once}
    state = {"state": "queued", "asked_at": now(), "due": now() + WAIT, "starts": 0, "done": 0}
    if await transaction.insert_new(studies, **fields, **state, terms=terms.model_dump_json(exclude_defaults=True)):
        transaction.add_event(StudyJob(timetable=timetable, study=study))
    return study

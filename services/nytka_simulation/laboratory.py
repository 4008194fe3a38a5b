"""What the simulation service's routes and handlers work with."""

import asyncio
from datetime import timedelta

from cachetools import LRUCache

from nytka_platform.envelope import now
from nytka_platform.events import StudyJob
from nytka_platform.identity import new_id
from nytka_platform.outbox import Transaction
from nytka_platform.revisions import Revisions
from nytka_platform.service import Platform, StoringService
from nytka_simulation.studies import Kind, Terms
from nytka_simulation.tables import studies

WAIT = timedelta(seconds=30)
"""For a worker to take a study, before it is announced again."""


class Laboratory(StoringService):
    def __init__(self, platform: Platform) -> None:
        super().__init__(platform)
        self.revisions = Revisions(self)
        self.outlooks: LRUCache[tuple[str, int], str] = LRUCache(10_000)
        self.outlooks_turn = asyncio.Lock()
        self.outlooks_waiting = 0


async def order(
    transaction: Transaction, timetable: str, revision: int, kind: Kind, terms: Terms, by: str | None
) -> str:
    """A revision is scored only once, however often that is asked."""
    study, once = new_id(), f"{timetable}/{revision}" if kind == "score" else None
    fields = {"id": study, "timetable": timetable, "revision": revision, "kind": kind, "by": by, "once": once}
    state = {"state": "queued", "asked_at": now(), "due": now() + WAIT, "starts": 0, "done": 0}
    if await transaction.insert_new(studies, **fields, **state, terms=terms.model_dump_json(exclude_defaults=True)):
        transaction.announce(StudyJob(timetable=timetable, study=study))
    return study

"""What the flowplan service's routes work with."""

import asyncio
from collections.abc import Callable, Collection
from datetime import datetime
from typing import TYPE_CHECKING, TypeVar

import sqlalchemy as sa
from pydantic import Field

from nytka.errors import collecting_notices
from nytka.flows.plan import FlowPlan
from nytka.flows.results import Calculation
from nytka.revisions import TimetableState
from nytka_flowplan.tables import issues, variants
from nytka_platform.clients.contracts import FlowIssue
from nytka_platform.clients.revisions import RevisionClient
from nytka_platform.db.base import Row
from nytka_platform.executor import in_thread
from nytka_platform.http.problems import ProblemError, not_found
from nytka_platform.http.schemas import MOST_REVISIONS, ResponseModel
from nytka_platform.service import Platform, StoringService

if TYPE_CHECKING:
    from nytka.flows.calculation import Calculator

T = TypeVar("T")

OUTLINE = sa.select(*(column for column in variants.c if column.name not in ("plan", "result")))


class FlowVariant(ResponseModel):
    """A calculation variant of the flow plan."""

    id: str
    timetable: str
    name: str | None
    year: int | None
    version: int
    """Rises with each edit."""
    by: str
    at: datetime
    network: int | None
    """The version of the network that it was calculated on. It is null until then, and after an edit."""
    notices: list[str] = Field(default_factory=list)


class FlowplanContext(StoringService):
    def __init__(self, platform: Platform) -> None:
        super().__init__(platform)
        self._revisions = RevisionClient(self)
        self._turn = asyncio.Semaphore(2)

    async def variant(self, variant: str) -> Row:
        if (row := await self.database.row(variants.select().where(variants.c.id == variant))) is None:
            raise not_found("variant")
        return row

    async def result(self, row: Row) -> Calculation:
        if row.result is None:
            raise ProblemError(409, f"Variant {row.name or row.id} has no result as it now stands. Calculate it first.")
        return await in_thread(lambda: Calculation.model_validate_json(row.result))

    async def newest_issue(self, timetable: str) -> tuple[Row | None, FlowIssue]:
        own = issues.select().where(issues.c.timetable == timetable).order_by(issues.c.number.desc()).limit(1)
        row = await self.database.row(own)
        return row, FlowIssue.model_validate_json(row.orders) if row else FlowIssue(network=0, orders={})

    async def compute(self, work: Callable[[], T]) -> tuple[T, list[str]]:
        async with self._turn:
            with collecting_notices() as notices:
                return await in_thread(work, "studies"), notices

    async def with_calculator(
        self, row: Row, without: Collection[str], work: Callable[["Calculator"], T]
    ) -> tuple[int, T, list[str]]:
        """On the newest revision, less the paths of those requests. Gives the network's version too."""
        newest = await self._revisions.delta(row.timetable, MOST_REVISIONS, None)
        whole = await self._revisions.state(row.timetable, newest.revision)

        def run() -> T:
            from nytka.flows.calculation import Calculator

            rest = TimetableState(whole.network, (own for own in whole.entries.values() if own.request not in without))
            return work(Calculator(rest.scenario(), FlowPlan.model_validate_json(row.plan), rest.timetable()))

        return newest.network, *await self.compute(run)

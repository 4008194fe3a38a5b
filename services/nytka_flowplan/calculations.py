"""Running the library's flow calculations outside the event loop."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import TYPE_CHECKING, Generic, TypeVar

from nytka.errors import collecting_notices
from nytka.flows.plan import FlowPlan
from nytka.messages import Message
from nytka.revisions import TimetableState
from nytka_flowplan.context import FlowplanContext
from nytka_platform.db.base import Row
from nytka_platform.executor import in_thread
from nytka_platform.http.schemas import MAX_REVISIONS

if TYPE_CHECKING:
    from nytka.flows.calculation import Calculator

T = TypeVar("T")


@dataclass(frozen=True)
class Calculated(Generic[T]):
    """What a function returned for a variant's calculator, with its notices and the version of the network."""

    value: T
    notices: list[Message]
    network: int


async def compute(context: FlowplanContext, work: Callable[[], T]) -> tuple[T, list[Message]]:
    """Run slow work in a thread as soon as a slot is free, and return its result and the notices that it gave."""
    async with context.calculation_slots:
        with collecting_notices() as notices:
            return await in_thread(work, "studies"), notices


async def calculate(
    context: FlowplanContext, variant: Row, issued_requests: Collection[str], work: Callable[["Calculator"], T]
) -> Calculated[T]:
    """Apply a function to the calculator of a variant, on its timetable's newest revision.

    Args:
        context: The service's state.
        variant: The variant's row.
        issued_requests: The requests of the last issue. Their paths are left out, since the variant replaces them.
        work: The function, which runs in a thread.
    """
    newest = await context.revisions.delta(variant.timetable, MAX_REVISIONS, None)
    state = await context.revisions.state(variant.timetable, newest.revision)

    def run() -> T:
        from nytka.flows.calculation import Calculator  # It loads the engine, which would slow the service's start.

        other_entries = (entry for entry in state.entries.values() if entry.request not in issued_requests)
        others = TimetableState(state.network, other_entries)
        return work(Calculator(others.scenario(), FlowPlan.model_validate_json(variant.plan), others.timetable()))

    value, notices = await compute(context, run)
    return Calculated(value, notices, newest.network)

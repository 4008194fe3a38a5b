"""Combining the ways of planning: by sections, robustly, with room for spare paths, and saving energy."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from nytka.errors import InputError
from nytka.messages import message
from nytka.model import Scenario, Timetable
from nytka.search.planner import plan

if TYPE_CHECKING:
    from nytka.delays import DelayModel


@dataclass(frozen=True, kw_only=True)
class PlanningStrategy:
    """What `plan_with_strategy` does beyond finding the cheapest timetable.

    Attributes:
        by_sections: Plan the limiting section first, then its neighbours, and then join them.
        first_section: The section to start from. It implies `by_sections`.
        modes: "both", "odd" or "even" for some sections, by id. It implies `by_sections`.
        delay_model: Plan robustly, counting the expected cost of these delays.
        spare_worth: Leave room for further paths, each of which is worth this much.
        spare_class: The class of those paths. By default, it is the one that is threaded last.
        save_energy: Afterwards, turn spare dwell into slower running.

    Raises:
        InputError: If the choices contradict each other.
    """

    by_sections: bool = False
    first_section: str | None = None
    modes: Mapping[str, str] = field(default_factory=dict)
    delay_model: "DelayModel | None" = None
    spare_worth: float | None = None
    spare_class: str | None = None
    save_energy: bool = False

    def __post_init__(self) -> None:
        if self.delay_model is not None and self.spare_worth is not None:
            raise InputError(
                message(
                    "plan.robust_with_spare_paths",
                    "buffers and spare paths want the same room. Give --robust or --spare-worth.",
                )
            )
        if self.spare_class and self.spare_worth is None:
            raise InputError(
                message("plan.spare_class_alone", "spare paths have no value yet. Give --spare-worth too."),
                "--spare-class",
            )


class PlanningResult(NamedTuple):
    """A timetable and, if energy was to be saved, what its trains use without and with the slower running."""

    timetable: Timetable
    kwh_before: float | None = None
    kwh_after: float | None = None


def plan_with_strategy(scenario: Scenario, strategy: PlanningStrategy, **options: Any) -> PlanningResult:
    """Plan a timetable as `nytka plan` does, with any combination of its options.

    Args:
        scenario: The network and the trains to plan.
        strategy: The ways of planning to combine.
        **options: Passed on to `nytka.plan`, such as `time_limit`, `seed` and `baseline`.
    """
    timetable = _planner(strategy)(scenario, **options)
    if not strategy.save_energy:
        return PlanningResult(timetable)

    from nytka.traction import save_energy
    from nytka.traction.energy import energy

    def total_kwh(planned: Timetable) -> float:
        return sum(path.energy_kwh for path in energy(scenario, planned).paths)

    slower = save_energy(scenario, timetable)
    return PlanningResult(slower, total_kwh(timetable), total_kwh(slower))


def _planner(strategy: PlanningStrategy) -> Callable[..., Timetable]:
    """Return the planning function. Each layer is imported only if it is used, since some load slowly."""
    planner: Callable[..., Timetable] = plan
    if strategy.by_sections or strategy.first_section or strategy.modes:
        from nytka.joining.planner import plan_by_sections

        planner = partial(plan_by_sections, first=strategy.first_section, modes=dict(strategy.modes))
    if strategy.delay_model is not None:
        from nytka.delays import plan_robustly

        planner = partial(plan_robustly, planner=planner, laws=strategy.delay_model)
    if strategy.spare_worth is not None:
        from nytka.capacity.spare_value import plan_leaving_room

        planner = partial(
            plan_leaving_room, planner=planner, worth=strategy.spare_worth, spare_class=strategy.spare_class
        )
    return planner

"""What a study asks, and the work of answering it."""

from collections.abc import Callable
from typing import Annotated, Literal

from pydantic import Field

from nytka.capacity.results import CapacityOptions
from nytka.delays.distributions import DelayModel
from nytka.delays.results import MOST_RUNS, Delay, Policy, Punctuality
from nytka.model.values import Date, Value
from nytka.revisions import TimetableState
from nytka_platform.http.schemas import MOST_REVISIONS, ResponseModel

Kind = Literal["delays", "capacity", "score"]


class StudyParams(Value):
    revision: int | None = Field(default=None, ge=0, le=MOST_REVISIONS)
    """By default, the newest."""
    laws: DelayModel = DelayModel()
    seed: Annotated[int, Field(ge=0, lt=2**63)] = 0


class DelayStudyParams(StudyParams):
    """One day with these delays; or so many runs, with random delays as well."""

    delays: tuple[Delay, ...] = Field(default=(), max_length=200)
    runs: int | None = Field(default=None, ge=1, le=max(MOST_RUNS.values()))
    policy: Policy = "keep-order"
    day: Date | None = None


class CapacityStudyParams(StudyParams, CapacityOptions):
    """Consumption and spare paths, and a load sweep if that is asked for."""


class Score(ResponseModel):
    """The headline of a study of delay."""

    punctuality: Punctuality | None
    primary_s: float
    knock_on_s: float
    delay_cost: float


def run_study(
    kind: Kind, terms: str, register: TimetableState, report: Callable[[float], None]
) -> tuple[str, str | None]:
    """The result and its summary, as JSON."""
    from nytka.capacity.study import capacity
    from nytka.delays.simulation import simulate

    if kind == "capacity":
        asked = CapacityStudyParams.model_validate_json(terms)
        found = capacity(
            register.scenario(), register.timetable(), asked, laws=asked.laws, seed=asked.seed, on_progress=report
        )
        return found.model_dump_json(), None
    own, running = DelayStudyParams.model_validate_json(terms), without_pending_alterations(register)
    options = {name: getattr(own, name) for name in ("runs", "policy", "laws", "seed", "day")}
    simulated = simulate(running.scenario(), running.timetable(), own.delays, on_progress=report, **options)
    return simulated.model_dump_json(), Score.model_validate(simulated, from_attributes=True).model_dump_json()


def validate_params(terms: StudyParams, register: TimetableState) -> None:
    """Raises InputError for a train, a station, a class or a section that the revision lacks."""
    from nytka.capacity.study import class_and_routes
    from nytka.delays.propagation.event_graph import Events
    from nytka.delays.simulation import check_options, held_events, study_day

    running = without_pending_alterations(register)
    scenario = running.scenario()
    if isinstance(terms, CapacityStudyParams):
        class_and_routes(scenario, terms)
    elif isinstance(terms, DelayStudyParams):
        check_options(terms.runs, terms.policy)
        held_events(Events(scenario, running.timetable()), terms.delays)
        study_day(scenario, () if terms.runs else terms.delays, terms.day)


def without_pending_alterations(register: TimetableState, accepted: str | None = None) -> TimetableState:
    """Without alterations that are only offered. That of the request `accepted` takes the old path's place."""
    altering = {
        entry.request: entry.train.replaces
        for entry in register.entries.values()
        if entry.request and entry.train.replaces
    }
    old = register.entries[altering.pop(accepted)].request if accepted in altering else None
    gone = {*altering, old} - {None}
    return TimetableState(register.network, (entry for entry in register.entries.values() if entry.request not in gone))

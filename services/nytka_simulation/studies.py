"""The parameters of each kind of study, and the calls to the library that check and run one."""

from collections.abc import Callable
from typing import Annotated, Literal, NamedTuple

from pydantic import Field

from nytka.capacity.results import CapacityOptions
from nytka.delays.distributions import DelayModel
from nytka.delays.results import MAX_RUNS, Delay, Policy, Punctuality
from nytka.model.values import Date, Value
from nytka.revisions import TimetableState
from nytka.revisions.running_trains import without_pending_alterations
from nytka_platform.http.schemas import MAX_REVISIONS, ResponseModel

StudyKind = Literal["delays", "capacity", "score"]


class StudyParams(Value):
    """The parameters that every study has."""

    revision: int | None = Field(default=None, ge=0, le=MAX_REVISIONS)
    """By default, the newest."""
    laws: DelayModel = DelayModel()
    seed: Annotated[int, Field(ge=0, lt=2**63)] = 0


class DelayStudyParams(StudyParams):
    """A study of one day with the given delays or, with `runs`, of so many days with random delays as well."""

    delays: tuple[Delay, ...] = Field(default=(), max_length=200)
    runs: int | None = Field(default=None, ge=1, le=max(MAX_RUNS.values()))
    policy: Policy = "keep-order"
    day: Date | None = None


class CapacityStudyParams(StudyParams, CapacityOptions):
    """A study of capacity consumption and spare paths, with a load sweep if that is asked for."""


class Score(ResponseModel):
    """The main figures of a study of delay."""

    punctuality: Punctuality | None
    primary_s: float
    knock_on_s: float
    delay_cost: float


class StudyOutput(NamedTuple):
    """A finished study's whole result and, for a study of delay, its score. Both are JSON."""

    result: str
    score: str | None


def validate_params(params: StudyParams, state: TimetableState) -> None:
    """Raise `InputError` if the parameters name a train, a station, a class or a section that the revision lacks."""
    from nytka.capacity.study import class_and_routes
    from nytka.delays.propagation.event_graph import Events
    from nytka.delays.simulation import check_options, held_events, study_day

    running = without_pending_alterations(state)
    scenario = running.scenario()
    if isinstance(params, CapacityStudyParams):
        class_and_routes(scenario, params)
    elif isinstance(params, DelayStudyParams):
        check_options(params.runs, params.policy)
        held_events(Events(scenario, running.timetable()), params.delays)
        study_day(scenario, () if params.runs else params.delays, params.day)


def run_study(
    kind: StudyKind, params_json: str, state: TimetableState, on_progress: Callable[[float], None]
) -> StudyOutput:
    """Run a study on a revision's state. `on_progress` is called with the share that is done."""
    if kind == "capacity":
        return _study_capacity(CapacityStudyParams.model_validate_json(params_json), state, on_progress)
    return _study_delays(DelayStudyParams.model_validate_json(params_json), state, on_progress)


def _study_capacity(
    params: CapacityStudyParams, state: TimetableState, on_progress: Callable[[float], None]
) -> StudyOutput:
    from nytka.capacity.study import capacity

    # Offered alterations count here, since they hold capacity.
    result = capacity(
        state.scenario(), state.timetable(), params, laws=params.laws, seed=params.seed, on_progress=on_progress
    )
    return StudyOutput(result.model_dump_json(), None)


def _study_delays(params: DelayStudyParams, state: TimetableState, on_progress: Callable[[float], None]) -> StudyOutput:
    from nytka.delays.simulation import simulate

    running = without_pending_alterations(state)
    result = simulate(
        running.scenario(),
        running.timetable(),
        params.delays,
        runs=params.runs,
        policy=params.policy,
        laws=params.laws,
        seed=params.seed,
        day=params.day,
        on_progress=on_progress,
    )
    return StudyOutput(result.model_dump_json(), Score.model_validate(result, from_attributes=True).model_dump_json())

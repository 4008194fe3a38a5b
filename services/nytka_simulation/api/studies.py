"""Routes for starting studies, following them and using their results."""

import json
from datetime import datetime
from typing import Annotated

from fastapi import APIRouter, Query, Request
from pydantic import Field
from starlette.responses import Response

from nytka.capacity.results import Capacity
from nytka.delays.distributions import DelayModel
from nytka.delays.fitting import Fit, fit_delay_model
from nytka.delays.results import Simulation
from nytka.errors import InputError, InputIssue, unknown_name_message
from nytka.formats.recorded_delays import read_delays
from nytka.messages import join_messages, message
from nytka.messages.fields import Text
from nytka.model.values import Id, Value
from nytka.revisions import TrainLimits
from nytka_platform.db.base import Row
from nytka_platform.executor import in_thread
from nytka_platform.http.auth import Planner, Principal
from nytka_platform.http.pagination import Page, Pagination
from nytka_platform.http.problems import ProblemError
from nytka_platform.http.schemas import MAX_REVISIONS, REPEATABLE, ResponseModel, TimetableId, example
from nytka_platform.messaging.events import StudyState
from nytka_simulation import repository, tables
from nytka_simulation.context import Context, SimulationContext
from nytka_simulation.studies import (
    CapacityStudyParams,
    DelayStudyParams,
    Score,
    StudyKind,
    StudyParams,
    validate_params,
)

router = APIRouter(prefix="/v1", tags=["Studies"])

_DELAYS_CONTENT = {
    "text/csv": {"schema": {"type": "string"}, "example": "kind,minutes\ndeparture,12\ndeparture,0\nrunning,7\n"}
}
_UNFINISHED_STATE_NAMES = {
    "queued": message("study_state.queued", "queued"),
    "running": message("study_state.running", "running"),
    "failed": message("study_state.failed", "failed"),
    "cancelled": message("study_state.cancelled", "cancelled"),
}


class Study(ResponseModel):
    """A study of one revision."""

    id: str
    timetable: str
    revision: int
    kind: StudyKind
    """A `score` is the study of delay that each published revision gets by itself."""
    state: StudyState
    by: str | None
    asked_at: datetime
    done: float
    """Its progress, from 0 to 1."""
    detail: Text | None
    score: Score | None


class FitResult(ResponseModel):
    """The distributions of primary delay that fit a record."""

    laws: DelayModel
    """The distributions, in the form to send with a study."""
    fits: list[Fit]


class Publication(Value):
    """Which of a study's spare paths to put in the catalogue."""

    paths: tuple[Id, ...] | None = Field(default=None, max_length=20_000)
    """By default, all."""
    limits: TrainLimits = TrainLimits()


class Published(ResponseModel):
    """The revision that put spare paths in the catalogue, and their ids there."""

    revision: int
    paths: list[str]


def _study_view(row: Row) -> Study:
    return Study.model_validate({**row._mapping, "score": json.loads(row.summary) if row.summary else None})


async def _get_study(context: SimulationContext, study_id: str) -> Study:
    return _study_view(await repository.get(context.database, study_id))


async def _result_json(context: SimulationContext, study: Study) -> str:
    """Return a study's result, or raise a 409 if it is not done."""
    if study.state != "done":
        detail = message(
            "study.no_result", "The study is {state}, so it has no result.", state=_UNFINISHED_STATE_NAMES[study.state]
        )
        raise ProblemError(409, join_messages(" ", [detail, study.detail]) if study.detail else detail)
    return await repository.result_json(context.database, study.id)


async def _start_study(
    context: SimulationContext, planner: Principal, timetable: str, kind: StudyKind, params: StudyParams
) -> Study:
    """Check a study's parameters against its revision, and queue it."""
    revision = params.revision
    if revision is None:
        # There are no changes since the largest possible revision, so this fetches only the newest one's number.
        revision = (await context.revisions.delta(timetable, MAX_REVISIONS, None)).revision
    state = await context.revisions.state(timetable, revision)
    await in_thread(lambda: validate_params(params, state))
    async with context.transaction() as transaction:
        study_id = await repository.add(transaction, timetable, revision, kind, params, planner.name)
    return await _get_study(context, study_id)


@router.post(
    "/timetables/{timetable}/delay-studies",
    status_code=202,
    openapi_extra=example({"delays": [{"train": "101", "station": "A", "seconds": "35m"}], "policy": "redispatch"}),
)
async def study_delays(planner: Planner, context: Context, timetable: TimetableId, terms: DelayStudyParams) -> Study:
    """Start a study of how delay spreads on a revision."""
    return await _start_study(context, planner, timetable, "delays", terms)


@router.post(
    "/timetables/{timetable}/capacity-studies", status_code=202, openapi_extra=example({"train_class": "freight"})
)
async def study_capacity(
    planner: Planner, context: Context, timetable: TimetableId, terms: CapacityStudyParams
) -> Study:
    """Start a study of how much of each section a revision uses, and of which paths still fit."""
    return await _start_study(context, planner, timetable, "capacity", terms)


@router.get("/studies")
async def list_studies(
    _: Planner,
    context: Context,
    paging: Pagination,
    timetable: str | None = None,
    kind: StudyKind | None = None,
    revision: Annotated[int | None, Query(ge=0, le=MAX_REVISIONS)] = None,
) -> Page[Study]:
    """List the studies, the newest first."""
    query = repository.matching(timetable=timetable, kind=kind, revision=revision)
    return await paging.of_rows(context.database, query, tables.studies.c.id, _study_view, newest_first=True)


@router.get("/studies/{study}")
async def get_study(_: Planner, context: Context, study: str) -> Study:
    """Get a study's state and progress."""
    return await _get_study(context, study)


@router.get("/studies/{study}/result", response_model=Simulation | Capacity)
async def get_study_result(_: Planner, context: Context, study: str) -> Response:
    """Get a study's result, as `nytka simulate --json` or `nytka capacity --json` would give it."""
    return Response(await _result_json(context, await _get_study(context, study)), media_type="application/json")


@router.delete("/studies/{study}")
async def cancel_study(_: Planner, context: Context, study: str) -> Study:
    """Stop a study, if it has not finished."""
    async with context.transaction() as transaction:
        await repository.cancel(transaction, study)
    return await _get_study(context, study)


@router.post(
    "/studies/{study}/catalogue",
    tags=["Catalogue"],
    openapi_extra=example({"paths": ["spare-1"], "limits": {"max_mass_t": 4000}}),
)
async def publish_spare_paths(planner: Planner, context: Context, study: str, publication: Publication) -> Published:
    """Put a capacity study's spare paths in the catalogue. It is refused if one of them is no longer free."""
    record = await _get_study(context, study)
    if record.kind != "capacity":
        raise ProblemError(409, message("study.has_no_spare_paths", "Only a study of capacity has spare paths."))
    residuals = json.loads(await _result_json(context, record))["residual"]
    spare_paths = {path["train"]["id"]: path for residual in residuals for path in residual["paths"]}
    chosen = []
    for path_id in dict.fromkeys(spare_paths if publication.paths is None else publication.paths):
        if path_id not in spare_paths:
            unknown = unknown_name_message(message("noun.spare_path", "spare path"), path_id, spare_paths)
            raise InputError([InputIssue(("paths",), unknown)])
        chosen.append(spare_paths[path_id])
    body = json.dumps({"paths": chosen, "limits": publication.limits.model_dump(mode="json")}).encode()
    target = f"/internal/timetables/{record.timetable}/spare-paths"
    answer = await context.platform.client.call_as(planner, "joiner", "POST", target, body, repeatable=False)
    return Published.model_validate_json(answer)


@router.post("/delay-laws", openapi_extra={"requestBody": {"required": True, "content": _DELAYS_CONTENT}} | REPEATABLE)
async def fit_delay_laws(_: Planner, request: Request) -> FitResult:
    """Fit the distributions of primary delay to your own record, sent as CSV or as a workbook. Nothing is stored."""
    body = await request.body()
    source = message("input.the_file", "The file")
    delay_model, fits = await in_thread(lambda: fit_delay_model(read_delays(body, source)))
    return FitResult(laws=delay_model, fits=fits)

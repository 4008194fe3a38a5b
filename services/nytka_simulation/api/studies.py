"""Asking for studies, following them, and reading their results."""

import json
from datetime import datetime
from typing import Annotated, Any
from urllib.parse import quote

import sqlalchemy as sa
from fastapi import APIRouter, Depends, Query, Request
from pydantic import Field
from starlette.responses import Response

from nytka.capacity.results import Capacity
from nytka.delays.distributions import DelayModel
from nytka.delays.fitting import Fit, fit_delay_model
from nytka.delays.results import Simulation
from nytka.errors import InputError, InputIssue, unknown_name_message
from nytka.formats.recorded_delays import read_delays
from nytka.model.values import Id, Value
from nytka.revisions import TimetableState, TrainLimits
from nytka_platform.db.base import Row
from nytka_platform.executor import in_thread
from nytka_platform.http.auth import Anyone, Planner, Principal
from nytka_platform.http.pagination import Page, Pagination
from nytka_platform.http.problems import ProblemError, not_found
from nytka_platform.http.schemas import MOST_REVISIONS, REPEATABLE, ResponseModel, TimetableId, example
from nytka_platform.messaging.events import StudyState
from nytka_platform.service import get_context
from nytka_simulation.context import SimulationContext, order
from nytka_simulation.punctuality import PunctualityForecast, forecast_punctuality
from nytka_simulation.studies import CapacityStudyParams, DelayStudyParams, Kind, Score, StudyParams, validate_params
from nytka_simulation.tables import studies

router = APIRouter(prefix="/v1", tags=["Studies"])

Context = Annotated[SimulationContext, Depends(get_context)]

_OUTLINE = sa.select(*(column for column in studies.c if column.name not in ("result", "terms")))
_MOST_WAITING = 16
_DELAYS = {"schema": {"type": "string"}, "example": "kind,minutes\ndeparture,12\ndeparture,0\nrunning,7\n"}


class Study(ResponseModel):
    id: str
    timetable: str
    revision: int
    kind: Kind
    """A `score` is the study of delay that each published revision gets by itself."""
    state: StudyState
    by: str | None
    asked_at: datetime
    done: float
    """From 0 to 1."""
    detail: str | None
    score: Score | None


class FitResult(ResponseModel):
    laws: DelayModel
    """To send with a study."""
    fits: list[Fit]


class Publication(Value):
    """Which of a study's spare paths to put on sale."""

    paths: tuple[Id, ...] | None = Field(default=None, max_length=20_000)
    """By default, all."""
    limits: TrainLimits = TrainLimits()


class Published(ResponseModel):
    revision: int
    paths: list[str]


def _view(row: Row) -> Study:
    return Study.model_validate({**row._mapping, "score": row.summary and json.loads(row.summary)})


async def _study(here: SimulationContext, study: str) -> Study:
    if (row := await here.database.row(_OUTLINE.where(studies.c.id == study))) is None:
        raise not_found("study")
    return _view(row)


async def _result(here: SimulationContext, study: Study) -> str:
    if study.state != "done":
        raise ProblemError(409, f"The study is {study.state}, so it has no result. {study.detail or ''}".strip())
    return str(await here.database.value(sa.select(studies.c.result).where(studies.c.id == study.id)))


async def _order(here: SimulationContext, planner: Principal, timetable: str, kind: Kind, terms: StudyParams) -> Study:
    revision = terms.revision
    if revision is None:
        revision = (await here.revisions.delta(timetable, MOST_REVISIONS, None)).revision
    register: TimetableState = await here.revisions.state(timetable, revision)
    await in_thread(lambda: validate_params(terms, register))
    async with here.transaction() as transaction:
        study = await order(transaction, timetable, revision, kind, terms, planner.name)
    return await _study(here, study)


@router.post(
    "/timetables/{timetable}/delay-studies",
    status_code=202,
    openapi_extra=example({"delays": [{"train": "101", "station": "A", "seconds": "35m"}], "policy": "redispatch"}),
)
async def study_delays(planner: Planner, here: Context, timetable: TimetableId, terms: DelayStudyParams) -> Study:
    """How delay spreads on a revision."""
    return await _order(here, planner, timetable, "delays", terms)


@router.post(
    "/timetables/{timetable}/capacity-studies", status_code=202, openapi_extra=example({"train_class": "freight"})
)
async def study_capacity(planner: Planner, here: Context, timetable: TimetableId, terms: CapacityStudyParams) -> Study:
    """How much of each section a revision uses, and which paths still fit."""
    return await _order(here, planner, timetable, "capacity", terms)


@router.get("/studies")
async def list_studies(
    _: Planner,
    here: Context,
    paging: Pagination,
    timetable: str | None = None,
    kind: Kind | None = None,
    revision: Annotated[int | None, Query(ge=0, le=MOST_REVISIONS)] = None,
) -> Page[Study]:
    """The newest first."""
    filters = {"timetable": timetable, "kind": kind, "revision": revision}
    query = _OUTLINE.where(*(studies.c[name] == value for name, value in filters.items() if value is not None))
    return await paging.of_rows(here.database, query, studies.c.id, _view, newest_first=True)


@router.get("/studies/{study}")
async def get_study(_: Planner, here: Context, study: str) -> Study:
    """Its state, and how far it has come."""
    return await _study(here, study)


@router.get("/studies/{study}/result", response_model=Simulation | Capacity)
async def get_study_result(_: Planner, here: Context, study: str) -> Response:
    """What `nytka simulate --json` or `nytka capacity --json` would give."""
    return Response(await _result(here, await _study(here, study)), media_type="application/json")


@router.delete("/studies/{study}")
async def cancel_study(_: Planner, here: Context, study: str) -> Study:
    """Stop it, if it has not finished."""
    unfinished = studies.update().where(studies.c.id == study, studies.c.state.in_(("queued", "running")))
    async with here.transaction() as transaction:
        await transaction.execute(unfinished.values(state="cancelled", worker=None, due=None))
    return await _study(here, study)


async def _as_caller(
    here: SimulationContext, caller: Principal, service: str, method: str, target: str, body: bytes = b""
) -> Any:
    return json.loads(
        await here.platform.client.call_as(caller, service, method, target, body, repeatable=method == "GET")
    )


@router.post(
    "/studies/{study}/catalogue",
    tags=["Catalogue"],
    openapi_extra=example({"paths": ["spare-1"], "limits": {"max_mass_t": 4000}}),
)
async def publish_spare_paths(planner: Planner, here: Context, study: str, publication: Publication) -> Published:
    """Put a capacity study's spare paths in the catalogue. It is refused if one of them is no longer free."""
    found = await _study(here, study)
    if found.kind != "capacity":
        raise ProblemError(409, "Only a study of capacity has spare paths.")
    spare = {
        own["train"]["id"]: own for part in json.loads(await _result(here, found))["residual"] for own in part["paths"]
    }
    names = list(dict.fromkeys(spare if publication.paths is None else publication.paths))
    if absent := [name for name in names if name not in spare]:
        raise InputError([InputIssue(("paths",), unknown_name_message("spare path", absent[0], spare))])
    body = json.dumps(
        {"paths": [spare[name] for name in names], "limits": publication.limits.model_dump(mode="json")}
    ).encode()
    return Published.model_validate(
        await _as_caller(here, planner, "joiner", "POST", f"/internal/timetables/{found.timetable}/spare-paths", body)
    )


@router.post(
    "/delay-laws", openapi_extra={"requestBody": {"required": True, "content": {"text/csv": _DELAYS}}} | REPEATABLE
)
async def fit_delay_laws(_: Planner, request: Request) -> FitResult:
    """Fit the laws of primary delay to your own record, sent as CSV or as a workbook. Nothing is stored."""
    body = await request.body()
    laws, fits = await in_thread(lambda: fit_delay_model(read_delays(body, "The file")))
    return FitResult(laws=laws, fits=fits)


@router.get("/requests/{request}/punctuality", response_model=PunctualityForecast, tags=["Requests"])
async def get_punctuality(caller: Anyone, here: Context, request: str) -> Response:
    """The expected punctuality of the request's path, among the trains as they were when it was last answered."""
    record = await _as_caller(here, caller, "requests", "GET", f"/v1/requests/{quote(request, safe='')}")
    if record["path"] is None:
        raise ProblemError(409, f"The request is {record['state']}, and has no path.")
    key = request, record["revision"]
    if key not in here.outlooks:
        if here.outlooks_waiting >= _MOST_WAITING:
            raise ProblemError(
                429, "Too many paths are waiting to be simulated. Ask again in a moment.", {"Retry-After": "1"}
            )
        here.outlooks_waiting += 1
        try:
            async with here.outlooks_turn:
                if key not in here.outlooks:
                    register = await here.revisions.state(record["timetable"], record["revision"])
                    here.outlooks[key] = (
                        await in_thread(lambda: forecast_punctuality(register, *key), "studies")
                    ).model_dump_json()
        finally:
            here.outlooks_waiting -= 1
    return Response(here.outlooks[key], media_type="application/json")

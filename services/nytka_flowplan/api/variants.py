"""The routes that store, edit, calculate, compare and export the variants of a flow plan."""

import json
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Request
from pydantic import Field
from starlette.responses import Response

from nytka.flows.comparison import FlowComparison, compare
from nytka.flows.plan import FlowPlan
from nytka.flows.results import Calculation
from nytka.flows.validation import validate
from nytka.formats.exports import MEDIA_TYPES
from nytka.formats.flows.files import FlowPlanReader, flow_workbook
from nytka.messages import Message, message
from nytka.messages.fields import Text, WithMessages
from nytka.model.serialisation import compact_json
from nytka.model.values import Id, Value
from nytka_flowplan import repository
from nytka_flowplan.calculations import calculate, compute
from nytka_flowplan.context import Context, FlowplanContext
from nytka_flowplan.stored_results import NO_RESULT, read_result, result_columns, result_document
from nytka_platform.db.base import Row
from nytka_platform.http.auth import Planner, new_id
from nytka_platform.http.pagination import Page, Pagination
from nytka_platform.http.problems import ProblemError
from nytka_platform.http.schemas import MAX_REVISIONS, REPEATABLE, ResponseModel, TimetableId, example
from nytka_platform.messaging.envelope import now

router = APIRouter(prefix="/v1", tags=["Flow plans"])

BaseVersion = Annotated[int | None, Query(ge=1, le=MAX_REVISIONS, description="Refuse if this is not its version.")]
ExportName = Literal["plan.xlsx", "tables.xlsx", "flows.svg"]

_EXAMPLE_PLAN = {
    "terms": {"name": "Base", "year": 2032, "unevenness": 0.1},
    "wagon_flows": [{"from": "A", "to": "D", "wagons": 12_000}, {"from": "C", "to": "D", "wagons": 9000}],
}
_EXAMPLE_EDIT = {"nodes": [{"station": "C", "renumbering": True}]}
_MEDIA_TYPES = {"xlsx": MEDIA_TYPES["xlsx"], "svg": "image/svg+xml"}


class FlowVariant(ResponseModel):
    """A calculation variant of the flow plan."""

    id: str
    timetable: str
    name: str | None
    year: int | None
    version: int
    """It rises with each edit."""
    by: str
    at: datetime
    network: int | None
    """The version of the network that it was calculated on. It is null until then, and after an edit."""
    notices: list[Text] = Field(default_factory=list)
    """What this call adjusted or assumed."""


class VariantCopyRequest(Value):
    """What a copy has in place of its original's name, year and timetable."""

    name: Id
    year: int | None = None
    timetable: Id | None = None


# This only adds `messages` to the OpenAPI document. The answer itself is the stored JSON.
class CalculationView(WithMessages, Calculation):
    """The result of every step of a flow plan. A step for which the plan has no rows is left out."""


def _plan_body(example_body: object) -> dict[str, Any]:
    """Return the `openapi_extra` of a route that reads its flow plan itself, because it may be a workbook."""
    content = {"schema": {"$ref": "#/components/schemas/FlowPlan"}, "example": example_body}
    return {"requestBody": {"required": True, "content": {"application/json": content}}}


@router.post("/timetables/{timetable}/flow-variants", status_code=201, openapi_extra=_plan_body(_EXAMPLE_PLAN))
async def add_flow_variant(planner: Planner, context: Context, timetable: TimetableId, request: Request) -> FlowVariant:
    """Store a flow plan for this timetable's network. The body is the plan as JSON, or its workbook."""
    return await _create_variant(context, planner.name, timetable, await request.body())


@router.get("/flow-variants")
async def list_flow_variants(
    _: Planner, context: Context, paging: Pagination, timetable: str | None = None
) -> Page[FlowVariant]:
    """List the variants, the newest first."""
    return await repository.list_variants(context.database, paging, timetable, _view)


@router.get("/flow-variants/{variant}")
async def get_flow_variant(_: Planner, context: Context, variant: str) -> FlowVariant:
    """Return a variant's version, and whether it has a result."""
    return _view(await repository.get_variant(context.database, variant))


@router.get("/flow-variants/{variant}/plan", response_model=FlowPlan)
async def get_flow_plan(_: Planner, context: Context, variant: str) -> Response:
    """Return a variant's input, with each station named by its id."""
    row = await repository.get_variant(context.database, variant)
    return Response(row.plan, media_type="application/json")


@router.patch("/flow-variants/{variant}", openapi_extra=_plan_body(_EXAMPLE_EDIT))
async def edit_flow_variant(
    planner: Planner, context: Context, variant: str, request: Request, base: BaseVersion = None
) -> FlowVariant:
    """Replace the sheets that the body gives, and clear the variant's result."""
    row = await repository.get_variant(context.database, variant)
    if base not in (None, row.version):
        detail = message(
            "flowplan.version_conflict",
            "{by} has made version {version} of it meanwhile. Look at it again first.",
            by=row.by,
            version=row.version,
        )
        raise ProblemError(409, detail)
    columns, notices = await _read_plan(context, row.timetable, await request.body(), row.plan)
    columns |= {"version": row.version + 1, "by": planner.name, "at": now()}
    async with context.transaction() as transaction:
        return _view(await repository.update_variant(transaction, row, columns), notices)


@router.delete("/flow-variants/{variant}")
async def remove_flow_variant(_: Planner, context: Context, variant: str) -> FlowVariant:
    """Delete a variant. The paths that it has issued stay."""
    row = await repository.get_variant(context.database, variant)
    async with context.transaction() as transaction:
        await repository.delete_variant(transaction, variant)
    return _view(row)


@router.post("/flow-variants/{variant}/copies", status_code=201, openapi_extra=example({"name": "Next", "year": 2033}))
async def copy_flow_variant(planner: Planner, context: Context, variant: str, copy: VariantCopyRequest) -> FlowVariant:
    """Make a new variant with the same input, for this timetable or another."""
    row = await repository.get_variant(context.database, variant)
    terms = json.loads(row.plan).get("terms", {}) | {"name": copy.name, "year": copy.year or row.year}
    body = json.dumps({"terms": terms}).encode()
    return await _create_variant(context, planner.name, copy.timetable or row.timetable, body, row.plan)


@router.post("/flow-variants/{variant}/calculation", openapi_extra=REPEATABLE)
async def calculate_flow_variant(_: Planner, context: Context, variant: str) -> FlowVariant:
    """Calculate every step of a variant, among the timetable's other trains. No path is requested yet."""
    row = await repository.get_variant(context.database, variant)
    issued = repository.contents_of(await repository.newest_issue(context.database, row.timetable))
    calculated = await calculate(
        context, row, issued.orders, lambda calculator: result_columns(calculator.everything())
    )
    columns = {**calculated.value, "network": calculated.network}
    async with context.transaction() as transaction:
        return _view(await repository.update_variant(transaction, row, columns), calculated.notices)


@router.get("/flow-variants/{variant}/result", response_model=CalculationView)
async def get_flow_result(_: Planner, context: Context, variant: str) -> Response:
    """Return what `nytka flowplan calculate --json` would give, with the codes of its messages."""
    row = await repository.get_variant(context.database, variant)
    return Response(await result_document(row), media_type="application/json")


@router.get("/flow-variants/{variant}/comparison")
async def compare_flow_variants(
    _: Planner,
    context: Context,
    variant: str,
    other: Annotated[
        str | None, Query(alias="with", description="By default, the newest calculated variant of the year before.")
    ] = None,
) -> FlowComparison:
    """Show how a variant's assignments and totals differ from another's."""
    row = await repository.get_variant(context.database, variant)
    other_row: Row | None
    if other is None:
        other_row = await repository.newest_calculated_variant(context.database, (row.year or 0) - 1, row.timetable)
    else:
        other_row = await repository.get_variant(context.database, other)
    if other_row is None:
        detail = message(
            "flowplan.nothing_to_compare", "No variant of the year before has been calculated. Name one as `with`."
        )
        raise ProblemError(409, detail)
    return compare(await read_result(other_row), await read_result(row))


@router.get(
    "/flow-variants/{variant}/exports/{export}",
    response_class=Response,
    responses={200: {"content": {media_type: {} for media_type in _MEDIA_TYPES.values()}}},
)
async def export_flow_variant(
    _: Planner,
    context: Context,
    variant: str,
    export: ExportName,
    region: Id | None = None,
    language: Literal["en", "uk"] = "en",
) -> Response:
    """Export a variant's input as a workbook to edit, or its tables or picture for the network or one region."""
    row = await repository.get_variant(context.database, variant)
    calculation = None if export == "plan.xlsx" else await read_result(row)

    def render() -> bytes:
        # The drawing libraries would slow the service's start.
        from nytka.diagram.flow_report import report_workbook
        from nytka.diagram.flows import flow_picture
        from nytka.diagram.render import picture_of

        if calculation is None:
            return flow_workbook(FlowPlan.model_validate_json(row.plan), language)
        if export == "flows.svg":
            return picture_of([flow_picture(calculation, region)], "svg")
        return report_workbook(calculation, region)

    content, _notices = await compute(context, render)
    extension = export.rpartition(".")[-1]
    headers = {"Content-Disposition": f'attachment; filename="{export}"'}
    return Response(content, media_type=_MEDIA_TYPES[extension], headers=headers)


def _view(row: Row, notices: Sequence[Message] = ()) -> FlowVariant:
    return _view_of_columns(row._asdict(), notices)


def _view_of_columns(columns: Mapping[str, Any], notices: Sequence[Message]) -> FlowVariant:
    summary = {column.name: columns[column.name] for column in repository.SUMMARY_COLUMNS}
    return FlowVariant(**summary, notices=list(notices))


async def _read_plan(
    context: FlowplanContext, timetable: str, body: bytes, base_plan: str | None
) -> tuple[dict[str, Any], list[Message]]:
    """Check an uploaded plan against the newest network, and return its columns and the notices about it.

    Each sheet of the body replaces the same sheet of `base_plan`, which is a stored plan's JSON.
    """
    network = await context.networks.get(timetable, await context.networks.newest_version(timetable))

    def read() -> dict[str, Any]:
        files = FlowPlanReader()
        if base_plan:
            files.read(base_plan.encode())
        plan = files.read(body).plan()
        with files.locating_issues():
            plan = validate(plan, network)
        return {"name": plan.terms.name, "year": plan.terms.year, "plan": compact_json(plan), **NO_RESULT}

    return await compute(context, read)


async def _create_variant(
    context: FlowplanContext, by: str, timetable: str, body: bytes, base_plan: str | None = None
) -> FlowVariant:
    """Store an uploaded plan as a new variant. Any sheet that the body lacks comes from `base_plan`."""
    columns, notices = await _read_plan(context, timetable, body, base_plan)
    columns |= {"id": new_id(), "timetable": timetable, "version": 1, "by": by, "at": now()}
    async with context.transaction() as transaction:
        await repository.add_variant(transaction, columns)
    return _view_of_columns(columns, notices)

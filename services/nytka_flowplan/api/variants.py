"""Storing, editing, calculating, comparing and exporting variants."""

import json
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, Query, Request
from starlette.responses import Response

from nytka.flows.comparison import FlowComparison, compare
from nytka.flows.plan import FlowPlan
from nytka.flows.results import Calculation
from nytka.flows.validation import validate
from nytka.formats.exports import MEDIA_TYPES
from nytka.formats.flows.files import FlowFiles, flow_workbook
from nytka.model.values import Id, Value
from nytka_flowplan.context import OUTLINE, FlowplanContext, FlowVariant
from nytka_flowplan.tables import variants
from nytka_platform.db.base import Row
from nytka_platform.http.auth import Planner, new_id
from nytka_platform.http.pagination import Page, Pagination
from nytka_platform.http.problems import ProblemError
from nytka_platform.http.schemas import MOST_REVISIONS, REPEATABLE, TimetableId, example
from nytka_platform.messaging.envelope import now
from nytka_platform.service import get_context

router = APIRouter(prefix="/v1", tags=["Flow plans"])

Context = Annotated[FlowplanContext, Depends(get_context)]
Base = Annotated[int | None, Query(ge=1, le=MOST_REVISIONS, description="Refuse if this is not its version.")]
Form = Literal["plan.xlsx", "tables.xlsx", "flows.svg"]

_SAMPLE = {
    "terms": {"name": "Base", "year": 2032, "unevenness": 0.1},
    "wagon_flows": [{"from": "A", "to": "D", "wagons": 12_000}, {"from": "C", "to": "D", "wagons": 9000}],
}
_TYPES = {"xlsx": MEDIA_TYPES["xlsx"], "svg": "image/svg+xml"}


def _body(sample: object) -> dict[str, Any]:
    content = {"schema": {"$ref": "#/components/schemas/FlowPlan"}, "example": sample}
    return {"requestBody": {"required": True, "content": {"application/json": content}}}


class VariantCopyRequest(Value):
    """What the copy has otherwise."""

    name: Id
    year: int | None = None
    timetable: Id | None = None


def _view(row: Row, notices: list[str] | None = None) -> FlowVariant:
    return FlowVariant.model_validate({**row._mapping, "notices": notices or []})


async def _fields(
    here: FlowplanContext, timetable: str, body: bytes, earlier: str | None = None
) -> tuple[dict[str, Any], list[str]]:
    """The columns for a plan that fits the network. Each sheet of the body replaces that of the earlier plan."""
    network = await here.networks.get(timetable, await here.networks.newest_version(timetable))

    def read() -> dict[str, Any]:
        files = (FlowFiles().read(earlier.encode()) if earlier else FlowFiles()).read(body)
        plan = files.plan()
        with files.placing():
            plan = validate(plan, network)
        text = plan.model_dump_json(by_alias=True, exclude_defaults=True)
        return {"name": plan.terms.name, "year": plan.terms.year, "plan": text, "result": None, "network": None}

    return await here.compute(read)


async def _add(here: FlowplanContext, by: str, timetable: str, body: bytes, earlier: str | None = None) -> FlowVariant:
    fields, notices = await _fields(here, timetable, body, earlier)
    fields |= {"id": new_id(), "timetable": timetable, "version": 1, "by": by, "at": now()}
    async with here.transaction() as transaction:
        await transaction.insert(variants, [fields])
    return FlowVariant.model_validate(fields | {"notices": notices})


async def _change(here: FlowplanContext, row: Row, fields: dict[str, Any]) -> Row:
    same = variants.update().where(variants.c.id == row.id, variants.c.version == row.version)
    async with here.transaction() as transaction:
        if changed := await transaction.row(same.values(fields).returning(*OUTLINE.selected_columns)):
            return changed
    raise ProblemError(409, "The variant was changed meanwhile. Look at it again first.")


@router.post("/timetables/{timetable}/flow-variants", status_code=201, openapi_extra=_body(_SAMPLE))
async def add_flow_variant(planner: Planner, here: Context, timetable: TimetableId, request: Request) -> FlowVariant:
    """Store a flow plan for this timetable's network. The body may be its workbook too."""
    return await _add(here, planner.name, timetable, await request.body())


@router.get("/flow-variants")
async def list_flow_variants(
    _: Planner, here: Context, paging: Pagination, timetable: str | None = None
) -> Page[FlowVariant]:
    """The newest first."""
    query = OUTLINE.where(variants.c.timetable == timetable) if timetable else OUTLINE
    return await paging.of_rows(here.database, query, variants.c.id, _view, newest_first=True)


@router.get("/flow-variants/{variant}")
async def get_flow_variant(_: Planner, here: Context, variant: str) -> FlowVariant:
    """Its version, and whether it has a result."""
    return _view(await here.variant(variant))


@router.get("/flow-variants/{variant}/plan", response_model=FlowPlan)
async def get_flow_plan(_: Planner, here: Context, variant: str) -> Response:
    """Its input, with each station by its id."""
    return Response((await here.variant(variant)).plan, media_type="application/json")


@router.patch("/flow-variants/{variant}", openapi_extra=_body({"nodes": [{"station": "C", "renumbering": True}]}))
async def edit_flow_variant(
    planner: Planner, here: Context, variant: str, request: Request, base: Base = None
) -> FlowVariant:
    """Each sheet that is given replaces its own. The result is cleared."""
    row = await here.variant(variant)
    if base not in (None, row.version):
        raise ProblemError(409, f"{row.by} has made version {row.version} of it meanwhile. Look at it again first.")
    fields, notices = await _fields(here, row.timetable, await request.body(), row.plan)
    return _view(
        await _change(here, row, fields | {"version": row.version + 1, "by": planner.name, "at": now()}), notices
    )


@router.delete("/flow-variants/{variant}")
async def remove_flow_variant(_: Planner, here: Context, variant: str) -> FlowVariant:
    """Paths that it has issued stay."""
    row = await here.variant(variant)
    async with here.transaction() as transaction:
        await transaction.execute(variants.delete().where(variants.c.id == variant))
    return _view(row)


@router.post("/flow-variants/{variant}/copies", status_code=201, openapi_extra=example({"name": "Next", "year": 2033}))
async def copy_flow_variant(planner: Planner, here: Context, variant: str, copy: VariantCopyRequest) -> FlowVariant:
    """A new variant with the same input, for this timetable or another."""
    row = await here.variant(variant)
    terms = json.loads(row.plan).get("terms", {}) | {"name": copy.name, "year": copy.year or row.year}
    body = json.dumps({"terms": terms}).encode()
    return await _add(here, planner.name, copy.timetable or row.timetable, body, row.plan)


@router.post("/flow-variants/{variant}/calculation", openapi_extra=REPEATABLE)
async def calculate_flow_variant(_: Planner, here: Context, variant: str) -> FlowVariant:
    """Work out every step, among the timetable's other trains. Nothing is filed yet."""
    row = await here.variant(variant)
    issued = (await here.newest_issue(row.timetable))[1].orders
    network, text, notices = await here.with_calculator(row, issued, lambda own: own.everything().model_dump_json())
    return _view(await _change(here, row, {"result": text, "network": network}), notices)


@router.get("/flow-variants/{variant}/result", response_model=Calculation)
async def get_flow_result(_: Planner, here: Context, variant: str) -> Response:
    """What `nytka flowplan calculate --json` would give."""
    row = await here.variant(variant)
    return Response(row.result or await here.result(row), media_type="application/json")


@router.get("/flow-variants/{variant}/comparison")
async def compare_flow_variants(
    _: Planner,
    here: Context,
    variant: str,
    other: Annotated[
        str | None, Query(alias="with", description="By default, the newest calculated variant of the year before.")
    ] = None,
) -> FlowComparison:
    """How its assignments and totals differ from another's."""
    row = await here.variant(variant)
    if other is None:
        earlier = variants.c.year == (row.year or 0) - 1, variants.c.result.is_not(None)
        same_first = (variants.c.timetable == row.timetable).desc(), variants.c.id.desc()
        if (other := await here.database.value(OUTLINE.where(*earlier).order_by(*same_first).limit(1))) is None:
            raise ProblemError(409, "No variant of the year before has been calculated. Name one as `with`.")
    return compare(await here.result(await here.variant(other)), await here.result(row))


@router.get(
    "/flow-variants/{variant}/exports/{export}",
    response_class=Response,
    responses={200: {"content": {own: {} for own in _TYPES.values()}}},
)
async def export_flow_variant(
    _: Planner,
    here: Context,
    variant: str,
    export: Form,
    region: Id | None = None,
    language: Literal["en", "uk"] = "en",
) -> Response:
    """Its input as a workbook to edit; or its tables or its picture, for the network or a region."""
    row = await here.variant(variant)
    found = None if export == "plan.xlsx" else await here.result(row)

    def render() -> bytes:
        from nytka.diagram.flow_report import report_workbook
        from nytka.diagram.flows import flow_picture
        from nytka.diagram.render import picture_of

        if found is None:
            return flow_workbook(FlowPlan.model_validate_json(row.plan), language)
        return (
            picture_of([flow_picture(found, region)], "svg")
            if export == "flows.svg"
            else report_workbook(found, region)
        )

    headers = {"Content-Disposition": f'attachment; filename="{export}"'}
    return Response((await here.compute(render))[0], media_type=_TYPES[export.partition(".")[2]], headers=headers)

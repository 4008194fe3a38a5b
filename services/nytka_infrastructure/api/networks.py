"""The routes that read a timetable's network and its history, and edit it."""

import asyncio
from datetime import datetime
from operator import itemgetter
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request
from starlette.responses import JSONResponse

from nytka.errors import collecting_notices
from nytka.formats import parse_scenario
from nytka.messages import message
from nytka.messages.fields import Text
from nytka.model import Closure, Scenario
from nytka.model.editing import NetworkEdit, NetworkParts, Removals, assemble, key_of, parts_of
from nytka.model.values import Name
from nytka.revisions.allocation import AS_IN_FILES
from nytka_infrastructure import repository
from nytka_infrastructure.changes import ChangedPart, changed_parts, summarise
from nytka_infrastructure.context import Context, InfrastructureContext
from nytka_platform.http.auth import Anyone, Peer, Planner
from nytka_platform.http.pagination import Page, Pagination
from nytka_platform.http.problems import ProblemError, not_found
from nytka_platform.http.schemas import MAX_REVISIONS, Number, ResponseModel, TimetableId, example

router = APIRouter(prefix="/v1/timetables/{timetable}", tags=["Network"])
internal = APIRouter(prefix="/internal/networks/{timetable}")

AtVersion = Annotated[int | None, Query(ge=1, le=MAX_REVISIONS, description="By default, the newest.")]
BaseVersion = Annotated[
    int | None, Query(ge=1, le=MAX_REVISIONS, description="Refuse if this is not the newest version.")
]
Note = Annotated[Name | None, Query(description="The reason for the edit, for the network's history.")]

_EXAMPLE_EDIT = {"running_times": [{"from": "A", "to": "B", "class": "freight", "run": ["15m", "2m", "1m"]}]}
_EXAMPLE_CLOSURE = {"segment": ["A", "B"], "from": "13:00", "to": "15:00", "days": "6"}


class NetworkVersion(ResponseModel):
    """An entry in a network's history."""

    version: int
    at: datetime
    by: str
    note: str | None
    summary: Text
    """How many parts of each kind it added, changed and removed."""


class PartChange(ResponseModel):
    """One part of the network before and after a version. Either side is null where the part is absent."""

    kind: str
    before: dict[str, Any] | None
    after: dict[str, Any] | None


class VersionInFull(NetworkVersion):
    """An entry in a network's history, with each part that it changed."""

    changes: list[PartChange]


class NetworkEditResult(ResponseModel):
    """What an edit did to the network."""

    version: int
    """The network's version after the edit. The paths follow in a revision that names it as its `network`."""
    summary: Text
    notices: list[Text]
    """What was adjusted or assumed."""


class ClosureCreated(NetworkEditResult):
    """What adding a closure did to the network."""

    id: str
    """The closure's id."""


class ListedClosure(ResponseModel):
    """A closure, with the id by which it can be lifted."""

    id: str
    closure: Annotated[Closure, AS_IN_FILES]


@router.get("/network", response_model=Scenario)
async def get_network(_: Anyone, context: Context, timetable: TimetableId, version: AtVersion = None) -> JSONResponse:
    """Return the network as a scenario with no trains. The header `Nytka-Network-Version` gives its version."""
    version, parts = await repository.load_network(context.database, timetable, version)
    return JSONResponse(assemble(parts), headers={"Nytka-Network-Version": str(version)})


@router.get("/network/versions")
async def list_network_versions(
    _: Planner, context: Context, timetable: TimetableId, paging: Pagination
) -> Page[NetworkVersion]:
    """List who changed the network and when, the newest version first."""
    return await repository.list_versions(context.database, paging, timetable, NetworkVersion.model_validate)


@router.get("/network/versions/{version}")
async def get_network_version(_: Planner, context: Context, timetable: TimetableId, version: Number) -> VersionInFull:
    """Show what a version changed: each part as it was and as it became."""
    fields = await repository.get_version(context.database, timetable, version)
    before = await repository.parts_at(context.database, timetable, version - 1)
    after = await repository.parts_at(context.database, timetable, version)
    changes = [
        PartChange(kind=part.kind, before=part.before, after=part.after) for part in changed_parts(before, after)
    ]
    return VersionInFull(**fields, changes=changes)


@router.patch("/network", openapi_extra=example(_EXAMPLE_EDIT))
async def edit_network(
    planner: Planner,
    context: Context,
    timetable: TimetableId,
    edit: NetworkEdit,
    note: Note = None,
    base: BaseVersion = None,
) -> NetworkEditResult:
    """Make a new version of the network. The paths that it breaks are threaded again."""
    return await _save_edit(context, timetable, edit, planner.name, note, base)


@router.get("/closures")
async def list_closures(_: Anyone, context: Context, timetable: TimetableId, paging: Pagination) -> Page[ListedClosure]:
    """List the closures of the network's newest version."""
    _version, parts = await repository.load_network(context.database, timetable)
    closures = [{"id": key, "closure": part} for (kind, key), part in parts.items() if kind == "closures"]
    return paging.of_list(closures, itemgetter("id"), ListedClosure.model_validate)


@router.post("/closures", status_code=201, openapi_extra=example(_EXAMPLE_CLOSURE))
async def add_closure(
    planner: Planner, context: Context, timetable: TimetableId, closure: Closure, note: Note = None
) -> ClosureCreated:
    """Close a segment. A train that this hinders on some of its days gets a variant for those days."""
    result = await _save_edit(context, timetable, NetworkEdit(closures=(closure,)), planner.name, note)
    return ClosureCreated(**dict(result), id=key_of(closure))


@router.delete("/closures/{closure}")
async def lift_closure(
    planner: Planner, context: Context, timetable: TimetableId, closure: str, note: Note = None
) -> NetworkEditResult:
    """Remove a closure. Lost paths are tried again, and the others stay as they are."""
    _version, parts = await repository.load_network(context.database, timetable)
    if ("closures", closure) not in parts:
        raise not_found(message("noun.closure", "closure"))
    return await _save_edit(context, timetable, NetworkEdit(remove=Removals(closures=(closure,))), planner.name, note)


@internal.put("")
async def create_network(_: Peer, context: Context, timetable: str, by: str, request: Request) -> None:
    """Store a new timetable's network as its first version. Sending it again changes nothing."""
    document = await request.json()
    changes = await asyncio.to_thread(lambda: changed_parts({}, parts_of(parse_scenario(document))))
    async with context.transaction() as transaction:
        await repository.try_add_version(transaction, timetable, repository.FIRST_VERSION, changes, by, None)


@internal.get("/newest")
async def newest(_: Peer, context: Context, timetable: str) -> int:
    """Return the number of the network's newest version."""
    return await repository.newest_version(context.database, timetable)


@internal.get("/{version}")
async def network_version(_: Peer, context: Context, timetable: str, version: int) -> JSONResponse:
    """Return one version of the network, as a scenario with no trains."""
    _version, parts = await repository.load_network(context.database, timetable, version)
    return JSONResponse(assemble(parts))


def _changes_from(edit: NetworkEdit, parts: NetworkParts) -> list[ChangedPart]:
    """Return the parts that an edit changes, or raise `InputError` if it leaves the network invalid."""
    return changed_parts(parts, parts_of(parse_scenario(edit.applied_to(parts))))


async def _save_edit(
    context: InfrastructureContext,
    timetable: str,
    edit: NetworkEdit,
    by: str,
    note: str | None,
    base: int | None = None,
) -> NetworkEditResult:
    """Apply an edit to the newest version, and start again if another edit is stored first."""
    while True:
        version, parts = await repository.load_network(context.database, timetable)
        if base not in (None, version):
            detail = message(
                "network.version_conflict",
                "The network is now at version {version}, not {base}. Look at it again first.",
                version=version,
                base=base,
            )
            raise ProblemError(409, detail)
        with collecting_notices() as notices:
            changes = await asyncio.to_thread(_changes_from, edit, parts)
        if not changes:
            summary = message("network.nothing_changed", "nothing changed")
            return NetworkEditResult(version=version, summary=summary, notices=list(notices))
        async with context.transaction() as transaction:
            if await repository.try_add_version(transaction, timetable, version + 1, changes, by, note):
                return NetworkEditResult(version=version + 1, summary=summarise(changes), notices=list(notices))

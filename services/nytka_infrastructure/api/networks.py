"""A timetable's network: reading it, its history, and editing it."""

import asyncio
from datetime import datetime
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query, Request
from starlette.responses import JSONResponse

from nytka.errors import collecting_notices
from nytka.formats import parse_scenario
from nytka.model import Closure, Scenario
from nytka.model.editing import NetworkEdit, Parts, Removals, assemble, key_of, parts_of
from nytka.model.values import Name
from nytka.revisions.allocation import AS_IN_FILES
from nytka_infrastructure import repository
from nytka_infrastructure.tables import versions
from nytka_platform.db.base import Row
from nytka_platform.http.auth import Anyone, Peer, Planner
from nytka_platform.http.pagination import Page, Pagination
from nytka_platform.http.problems import ProblemError, not_found
from nytka_platform.http.schemas import MOST_REVISIONS, Number, ResponseModel, TimetableId, example
from nytka_platform.service import StoringService, get_context

router = APIRouter(prefix="/v1/timetables/{timetable}", tags=["Network"])
internal = APIRouter(prefix="/internal/networks/{timetable}")

Context = Annotated[StoringService, Depends(get_context)]
AtVersion = Annotated[int | None, Query(ge=1, le=MOST_REVISIONS, description="By default, the newest.")]
Note = Annotated[Name | None, Query(description="Why, for the network's history.")]


class NetworkVersion(ResponseModel):
    version: int
    at: datetime
    by: str
    note: str | None
    summary: str


class PartChange(ResponseModel):
    kind: str
    before: dict[str, Any] | None
    after: dict[str, Any] | None


class VersionInFull(NetworkVersion):
    changes: list[PartChange]


class NetworkEditResult(ResponseModel):
    version: int
    """The paths follow in a revision that names it as its `network`."""
    summary: str
    notices: list[str]


class ClosureCreated(NetworkEditResult):
    id: str
    """The closure's."""


class ListedClosure(ResponseModel):
    id: str
    closure: Annotated[Closure, AS_IN_FILES]


def _version(row: Row) -> NetworkVersion:
    return NetworkVersion.model_validate(row, from_attributes=True)


async def _parts(here: StoringService, timetable: str, version: int | None) -> tuple[int, Parts]:
    version = await repository.existing_version(here.database, timetable, version)
    return version, await repository.parts_at(here.database, timetable, version)


@router.get("/network", response_model=Scenario)
async def get_network(_: Anyone, here: Context, timetable: TimetableId, version: AtVersion = None) -> JSONResponse:
    """The network, as a scenario with no trains. The header `Nytka-Network-Version` says which version it is."""
    version, parts = await _parts(here, timetable, version)
    return JSONResponse(assemble(parts), headers={"Nytka-Network-Version": str(version)})


@router.get("/network/versions")
async def list_network_versions(
    _: Planner, here: Context, timetable: TimetableId, paging: Pagination
) -> Page[NetworkVersion]:
    """Who changed the network and when, the newest first."""
    await repository.newest_version(here.database, timetable)
    query = versions.select().where(versions.c.timetable == timetable)
    return await paging.of_rows(here.database, query, versions.c.version, _version, newest_first=True)


@router.get("/network/versions/{version}")
async def get_network_version(_: Planner, here: Context, timetable: TimetableId, version: Number) -> VersionInFull:
    """What a version changed: each part as it was and as it became."""
    row = await here.database.row(
        versions.select().where(versions.c.timetable == timetable, versions.c.version == version)
    )
    if row is None:
        raise not_found("version of the network")
    before, after = [await repository.parts_at(here.database, timetable, number) for number in (version - 1, version)]
    changes = [
        PartChange(kind=kind, before=old, after=new)
        for (kind, _), (old, new) in repository.difference(before, after).items()
    ]
    return VersionInFull(**dict(_version(row)), changes=changes)


def _edited(parts: Parts, edit: NetworkEdit) -> tuple[repository.Difference, list[str]]:
    with collecting_notices() as notices:
        return repository.difference(parts, parts_of(parse_scenario(edit.applied_to(parts)))), notices


async def _edit(
    here: StoringService, timetable: str, edit: NetworkEdit, by: str, note: str | None, base: int | None = None
) -> NetworkEditResult:
    while True:
        version, parts = await _parts(here, timetable, None)
        if base not in (None, version):
            raise ProblemError(409, f"The network is now at version {version}, not {base}. Look at it again first.")
        changed, notices = await asyncio.to_thread(_edited, parts, edit)
        if not changed:
            return NetworkEditResult(version=version, summary="nothing changed", notices=notices)
        async with here.transaction() as transaction:
            if await repository.add_version(transaction, timetable, version + 1, changed, by, note):
                return NetworkEditResult(version=version + 1, summary=repository.summary_of(changed), notices=notices)


@router.patch(
    "/network",
    openapi_extra=example(
        {"running_times": [{"from": "A", "to": "B", "class": "freight", "run": ["15m", "2m", "1m"]}]}
    ),
)
async def edit_network(
    planner: Planner,
    here: Context,
    timetable: TimetableId,
    edit: NetworkEdit,
    note: Note = None,
    base: Annotated[
        int | None, Query(ge=1, le=MOST_REVISIONS, description="Refuse if this is not the newest version.")
    ] = None,
) -> NetworkEditResult:
    """Make a new version. The paths that it breaks are threaded again."""
    return await _edit(here, timetable, edit, planner.name, note, base)


@router.get("/closures")
async def list_closures(_: Anyone, here: Context, timetable: TimetableId, paging: Pagination) -> Page[ListedClosure]:
    """The closures of the newest version."""
    parts = (await _parts(here, timetable, None))[1]
    found = [(key, part) for (kind, key), part in parts.items() if kind == "closures"]
    return paging.of_list(found, lambda pair: pair[0], lambda pair: ListedClosure(id=pair[0], closure=pair[1]))


@router.post(
    "/closures",
    status_code=201,
    openapi_extra=example({"segment": ["A", "B"], "from": "13:00", "to": "15:00", "days": "6"}),
)
async def add_closure(
    planner: Planner, here: Context, timetable: TimetableId, closure: Closure, note: Note = None
) -> ClosureCreated:
    """Shut a segment. A train that this hinders on some of its days gets a variant for those days."""
    edited = await _edit(here, timetable, NetworkEdit(closures=(closure,)), planner.name, note)
    return ClosureCreated(**dict(edited), id=key_of(closure))


@router.delete("/closures/{closure}")
async def lift_closure(
    planner: Planner, here: Context, timetable: TimetableId, closure: str, note: Note = None
) -> NetworkEditResult:
    """Take a closure away. Lost paths are tried again, and the others stay as they are."""
    if ("closures", closure) not in (await _parts(here, timetable, None))[1]:
        raise not_found("closure")
    return await _edit(here, timetable, NetworkEdit(remove=Removals(closures=(closure,))), planner.name, note)


@internal.put("")
async def create_network(_: Peer, here: Context, timetable: str, by: str, request: Request) -> None:
    plain = await request.json()
    changed = await asyncio.to_thread(lambda: repository.difference({}, parts_of(parse_scenario(plain))))
    async with here.transaction() as transaction:
        await repository.add_version(transaction, timetable, 1, changed, by, None)


@internal.get("/newest")
async def newest(_: Peer, here: Context, timetable: str) -> int:
    return await repository.newest_version(here.database, timetable)


@internal.get("/{version}")
async def network_version(_: Peer, here: Context, timetable: str, version: int) -> JSONResponse:
    return JSONResponse(assemble((await _parts(here, timetable, version))[1]))

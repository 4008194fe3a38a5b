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
from nytka.revisions.standing import AS_IN_FILES
from nytka_infrastructure import store
from nytka_infrastructure.tables import versions
from nytka_platform.database import Row
from nytka_platform.identity import Anyone, Peer, Planner
from nytka_platform.problems import ProblemError, not_found
from nytka_platform.routing import MOST_REVISIONS, Number, Page, Pages, TimetableId, View, example, own_service
from nytka_platform.service import StoringService

router = APIRouter(prefix="/v1/timetables/{timetable}", tags=["Network"])
internal = APIRouter(prefix="/internal/networks/{timetable}")

Here = Annotated[StoringService, Depends(own_service)]
AtVersion = Annotated[int | None, Query(ge=1, le=MOST_REVISIONS, description="By default, the newest.")]
Note = Annotated[Name | None, Query(description="Why, for the network's history.")]


class NetworkVersion(View):
    version: int
    at: datetime
    by: str
    note: str | None
    summary: str


class PartChange(View):
    kind: str
    before: dict[str, Any] | None
    after: dict[str, Any] | None


class VersionInFull(NetworkVersion):
    changes: list[PartChange]


class Edited(View):
    version: int
    """The paths follow in a revision that names it as its `network`."""
    summary: str
    notices: list[str]


class Closed(Edited):
    id: str
    """The closure's."""


class ListedClosure(View):
    id: str
    closure: Annotated[Closure, AS_IN_FILES]


def _version(row: Row) -> NetworkVersion:
    return NetworkVersion.model_validate(row, from_attributes=True)


async def _parts(here: StoringService, timetable: str, version: int | None) -> tuple[int, Parts]:
    version = await store.existing_version(here.database, timetable, version)
    return version, await store.parts_at(here.database, timetable, version)


@router.get("/network", response_model=Scenario)
async def get_network(_: Anyone, here: Here, timetable: TimetableId, version: AtVersion = None) -> JSONResponse:
    """The network, as a scenario with no trains. The header `Nytka-Network-Version` says which version it is."""
    version, parts = await _parts(here, timetable, version)
    return JSONResponse(assemble(parts), headers={"Nytka-Network-Version": str(version)})


@router.get("/network/versions")
async def list_network_versions(_: Planner, here: Here, timetable: TimetableId, paging: Pages) -> Page[NetworkVersion]:
    """Who changed the network and when, the newest first."""
    await store.newest_version(here.database, timetable)
    query = versions.select().where(versions.c.timetable == timetable)
    return await paging.of_rows(here.database, query, versions.c.version, _version, newest_first=True)


@router.get("/network/versions/{version}")
async def get_network_version(_: Planner, here: Here, timetable: TimetableId, version: Number) -> VersionInFull:
    """What a version changed: each part as it was and as it became."""
    row = await here.database.row(
        versions.select().where(versions.c.timetable == timetable, versions.c.version == version)
    )
    if row is None:
        raise not_found("version of the network")
    before, after = [await store.parts_at(here.database, timetable, number) for number in (version - 1, version)]
    changes = [
        PartChange(kind=kind, before=old, after=new)
        for (kind, _), (old, new) in store.difference(before, after).items()
    ]
    return VersionInFull(**dict(_version(row)), changes=changes)


def _edited(parts: Parts, edit: NetworkEdit) -> tuple[store.Difference, list[str]]:
    with collecting_notices() as notices:
        return store.difference(parts, parts_of(parse_scenario(edit.applied_to(parts)))), notices


async def _edit(
    here: StoringService, timetable: str, edit: NetworkEdit, by: str, note: str | None, base: int | None = None
) -> Edited:
    while True:
        version, parts = await _parts(here, timetable, None)
        if base not in (None, version):
            raise ProblemError(409, f"The network is now at version {version}, not {base}. Look at it again first.")
        changed, notices = await asyncio.to_thread(_edited, parts, edit)
        if not changed:
            return Edited(version=version, summary="nothing changed", notices=notices)
        async with here.transaction() as transaction:
            if await store.add_version(transaction, timetable, version + 1, changed, by, note):
                return Edited(version=version + 1, summary=store.summary_of(changed), notices=notices)


@router.patch(
    "/network",
    openapi_extra=example(
        {"running_times": [{"from": "A", "to": "B", "class": "freight", "run": ["15m", "2m", "1m"]}]}
    ),
)
async def edit_network(
    planner: Planner,
    here: Here,
    timetable: TimetableId,
    edit: NetworkEdit,
    note: Note = None,
    base: Annotated[
        int | None, Query(ge=1, le=MOST_REVISIONS, description="Refuse if this is not the newest version.")
    ] = None,
) -> Edited:
    """Make a new version. The paths that it breaks are threaded again."""
    return await _edit(here, timetable, edit, planner.name, note, base)


@router.get("/closures")
async def list_closures(_: Anyone, here: Here, timetable: TimetableId, paging: Pages) -> Page[ListedClosure]:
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
    planner: Planner, here: Here, timetable: TimetableId, closure: Closure, note: Note = None
) -> Closed:
    """Shut a segment. A train that this hinders on some of its days gets a variant for those days."""
    edited = await _edit(here, timetable, NetworkEdit(closures=(closure,)), planner.name, note)
    return Closed(**dict(edited), id=key_of(closure))


@router.delete("/closures/{closure}")
async def lift_closure(planner: Planner, here: Here, timetable: TimetableId, closure: str, note: Note = None) -> Edited:
    """Take a closure away. Lost paths are tried again, and the others stay as they are."""
    if ("closures", closure) not in (await _parts(here, timetable, None))[1]:
        raise not_found("closure")
    return await _edit(here, timetable, NetworkEdit(remove=Removals(closures=(closure,))), planner.name, note)


@internal.put("")
async def found_network(_: Peer, here: Here, timetable: str, by: str, request: Request) -> None:
    plain = await request.json()
    changed = await asyncio.to_thread(lambda: store.difference({}, parts_of(parse_scenario(plain))))
    async with here.transaction() as transaction:
        await store.add_version(transaction, timetable, 1, changed, by, None)


@internal.get("/newest")
async def newest(_: Peer, here: Here, timetable: str) -> int:
    return await store.newest_version(here.database, timetable)


@internal.get("/{version}")
async def network_version(_: Peer, here: Here, timetable: str, version: int) -> JSONResponse:
    return JSONResponse(assemble((await _parts(here, timetable, version))[1]))

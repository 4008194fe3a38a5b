"""What a planner does to single trains."""

from typing import Annotated

import sqlalchemy as sa
from fastapi import APIRouter
from pydantic import Field

from nytka.errors import InputError, InputIssue, collecting_notices, unknown_name_message
from nytka.model import Call, Path, Train
from nytka.model.validation import limits
from nytka.model.validation.rounding import round_to_resolution
from nytka.model.values import Id, Value
from nytka.revisions import Entry, TimetableState, TrainLimits
from nytka.revisions.catalogue import catalogue_entry
from nytka.revisions.initial import UNPLANNED
from nytka.revisions.lost_paths import LostPath, lost_paths
from nytka.revisions.proposal import ThreadingTask
from nytka_joiner import queue
from nytka_joiner.api.common import PREFIX, Context, RevisionRef, commit_or_refuse
from nytka_joiner.tables import entries
from nytka_joiner.unit_of_work import Cause, TimetableUnitOfWork
from nytka_platform.http.auth import Planner, new_id
from nytka_platform.http.pagination import Page, Pagination
from nytka_platform.http.problems import ProblemError
from nytka_platform.http.schemas import MOST_REVISIONS, REPEATABLE, TimetableId, example

router = APIRouter(prefix=PREFIX, tags=["By hand"])

_ANCHOR = {"station": "A", "event": "departure", "time": "20:00", "earliest": "19:00", "latest": "22:00"}
_TRAIN = {"id": "4001", "class": "freight", "route": ["A", "B", "C", "D"], "anchor": _ANCHOR}


class PathUpdate(Value):
    """A path as a planner wants it."""

    calls: tuple[Call, ...] | None = Field(default=None, max_length=limits.ROUTE)
    """By default, those that it has."""
    pinned: bool = True
    """It then makes way for no other train, and no build moves it."""
    base: Annotated[int, Field(ge=0, le=MOST_REVISIONS)] | None = None
    """The revision that the planner was looking at. It is refused if the train has changed since."""


class Rethreading(Value):
    """A train to thread again."""

    train: Id


class CataloguePath(Value):
    """A train to hold a path for, and the trains that may be booked onto it."""

    train: Train
    limits: TrainLimits = TrainLimits()


def _entry(register: TimetableState, train: str) -> Entry:
    if train not in register.entries:
        raise ProblemError(404, f"In this timetable {unknown_name_message('train', train, register.entries)}")
    return register.entries[train]


async def _thread(desk: TimetableUnitOfWork, entry: Entry, by: str) -> None:
    await queue.add_wish(desk, ThreadingTask(key=new_id(), entry=Entry(train=entry.train), again=True, by=by))


async def _enter(desk: TimetableUnitOfWork, entry: Entry, by: str, within: tuple[str, ...]) -> RevisionRef:
    register, train = await desk.register(), entry.train
    mistakes = register.input_issues(train)
    if train.fixed or train.replaces:
        mistakes = [
            InputIssue((), "fixed and replaces come only with a scenario. Give it an anchor, and pin its path.")
        ]
    if mistakes:
        raise InputError(InputIssue((*within, *mistake.place), mistake.message) for mistake in mistakes)
    if train.id in register.entries:
        raise ProblemError(409, f"The timetable has a train {train.id} already. Give this one another id.")
    if train.variant_of and _entry(register, train.variant_of).request:
        raise ProblemError(409, f"Train {train.variant_of} is a carrier's, so only Nytka makes variants of it.")
    with collecting_notices():
        entry = entry.model_copy(update={"train": round_to_resolution((), (train,), register.network.resolution)[1][0]})
    revised = await commit_or_refuse(desk, {train.id: entry}, Cause("planner", f"Train {train.id} was added.", by))
    await _thread(desk, entry, by)
    return revised


@router.post("/trains", status_code=202, openapi_extra=example(_TRAIN))
async def add_train(planner: Planner, here: Context, timetable: TimetableId, train: Train) -> RevisionRef:
    """Add a train of the infrastructure manager's own. Its path, or why it has none, follows in the next revision."""
    async with here.desk(timetable) as desk:
        return await _enter(desk, Entry(train=train, reason=UNPLANNED), planner.name, ())


@router.post(
    "/catalogue",
    status_code=202,
    tags=["Catalogue"],
    openapi_extra=example(
        {"train": _TRAIN | {"id": "K1"}, "limits": {"max_mass_t": 4000, "max_length_m": 780, "traction": ["electric"]}}
    ),
)
async def add_catalogue_path(
    planner: Planner, here: Context, timetable: TimetableId, offer: CataloguePath
) -> RevisionRef:
    """Thread a path, and hold it on all its days for carriers to book."""
    async with here.desk(timetable) as desk:
        entry = catalogue_entry(await desk.register(), offer.train, offer.limits).without_path(UNPLANNED)
        return await _enter(desk, entry, planner.name, ("train",))


@router.delete("/trains/{train:path}")
async def remove_train(planner: Planner, here: Context, timetable: TimetableId, train: str) -> RevisionRef:
    """Take out a train or a catalogue path of the infrastructure manager's own, with its variants."""
    async with here.desk(timetable) as desk:
        register = await desk.register()
        if _entry(register, train).request:
            raise ProblemError(409, f"Train {train} is a carrier's, and only that carrier can give it back.")
        cause = Cause("planner", f"Train {train} was taken out.", planner.name)
        return await commit_or_refuse(desk, register.removal(register.family(train)), cause)


@router.put("/paths/{train:path}", openapi_extra=example({"pinned": True}))
async def set_path(
    planner: Planner, here: Context, timetable: TimetableId, train: str, wanted: PathUpdate
) -> RevisionRef:
    """Set, pin or unpin a path. It must keep every rule, and its own request."""
    async with here.desk(timetable) as desk:
        entry = _entry(await desk.register(), train)
        since = entries.c.timetable == timetable, entries.c.train == train, entries.c.revision > (wanted.base or 0)
        if wanted.base is not None and (
            newer := await desk.transaction.value(sa.select(sa.func.max(entries.c.revision)).where(*since))
        ):
            raise ProblemError(409, f"Train {train} changed in revision {newer}. Look at it again first.")
        path = entry.path if wanted.calls is None else Path(train=train, calls=wanted.calls)
        if path is None or entry.stranded:
            raise ProblemError(409, f"Train {train} has no path. {entry.reason}")
        new = entry.with_path(path).model_copy(update={"pinned": wanted.pinned})
        verb = "set by hand" if path != entry.path else "pinned" if wanted.pinned else "unpinned"
        cause = Cause("planner", f"The path of train {train} was {verb}.", planner.name)
        return await commit_or_refuse(desk, {} if new == entry else {train: new}, cause)


@router.post("/rethreadings", status_code=202, openapi_extra=example({"train": "2001"}) | REPEATABLE)
async def rethread_train(planner: Planner, here: Context, timetable: TimetableId, asked: Rethreading) -> RevisionRef:
    """Look for a train's best path again, such as for one that was lost. A new revision follows if one is found."""
    async with here.desk(timetable) as desk:
        entry = _entry(await desk.register(), asked.train)
        if entry.stranded or entry.train.fixed:
            raise ProblemError(409, f"Train {asked.train} cannot be threaded. {entry.reason or 'It is fixed.'}")
        await _thread(desk, entry, planner.name)
        return RevisionRef(revision=desk.revision)


@router.get("/lost-paths")
async def list_lost_paths(_: Planner, here: Context, timetable: TimetableId, paging: Pagination) -> Page[LostPath]:
    """Paths that a change to the network has taken away, and fixed trains that run into a closure."""
    register = (await here.archive.register(timetable, None))[1]
    return paging.of_list(
        await here.archive.compute(lambda: lost_paths(register)), lambda own: own.train, lambda own: own
    )

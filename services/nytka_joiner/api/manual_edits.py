"""Routes with which a planner adds, removes and moves single trains by hand."""

from typing import Annotated

from fastapi import APIRouter
from pydantic import Field

from nytka.errors import InputError, InputIssue, Location
from nytka.messages import Message, message
from nytka.model import Call, Train
from nytka.model.validation import limits
from nytka.model.values import Id, Value
from nytka.revisions import Entry, TrainLimits
from nytka.revisions.catalogue import catalogue_entry
from nytka.revisions.initial import UNPLANNED
from nytka.revisions.lost_paths import LostPath, lost_paths
from nytka.revisions.planner_trains import planner_train_conflict, planner_train_issues, rounded_entry
from nytka.revisions.proposal import ThreadingTask
from nytka_joiner import queue, repository
from nytka_joiner.api.common import PREFIX, RevisionRef, cannot_thread_error, commit_or_refuse, drawn_path, find_entry
from nytka_joiner.context import Context
from nytka_joiner.unit_of_work import Cause, TimetableUnitOfWork
from nytka_platform.http.auth import Planner, new_id
from nytka_platform.http.pagination import Page, Pagination
from nytka_platform.http.problems import ProblemError
from nytka_platform.http.schemas import MAX_REVISIONS, REPEATABLE, TimetableId, example

router = APIRouter(prefix=PREFIX, tags=["By hand"])

_EXAMPLE_ANCHOR = {"station": "A", "event": "departure", "time": "20:00", "earliest": "19:00", "latest": "22:00"}
_EXAMPLE_TRAIN = {"id": "4001", "class": "freight", "route": ["A", "B", "C", "D"], "anchor": _EXAMPLE_ANCHOR}
_EXAMPLE_LIMITS = {"max_mass_t": 4000, "max_length_m": 780, "traction": ["electric"]}


class PathUpdate(Value):
    """A path as a planner wants it."""

    calls: tuple[Call, ...] | None = Field(default=None, max_length=limits.ROUTE)
    """By default, the calls that the path has now."""
    pinned: bool = True
    """A pinned path is not moved for any other train, nor by a build."""
    base: Annotated[int, Field(ge=0, le=MAX_REVISIONS)] | None = None
    """The revision that the planner was looking at. The update is refused if the train has changed since."""


class Rethreading(Value):
    """A train to thread again."""

    train: Id


class CataloguePath(Value):
    """A train to hold a path for, and the limits on the trains that may be booked onto it."""

    train: Train
    limits: TrainLimits = TrainLimits()


async def _queue_threading(unit_of_work: TimetableUnitOfWork, train: Train, by: str) -> None:
    task = ThreadingTask(key=new_id(), entry=Entry(train=train), again=True, by=by)
    await queue.add_threading_task(unit_of_work, task)


async def _add_entry(unit_of_work: TimetableUnitOfWork, entry: Entry, by: str, location: Location) -> RevisionRef:
    """Commit a planner's train without a path, and queue its threading. `location` is the train's place in the body."""
    state, train = await unit_of_work.state(), entry.train
    if issues := planner_train_issues(state, train):
        raise InputError(InputIssue((*location, *issue.place), issue.message) for issue in issues)
    if conflict := planner_train_conflict(state, train):
        raise ProblemError(409, conflict)
    if train.variant_of:
        find_entry(state, train.variant_of)
    entry = rounded_entry(state, entry)
    summary = message("revision.train_added", "Train {train} was added.", train=train.id)
    committed = await commit_or_refuse(unit_of_work, {train.id: entry}, Cause("planner", summary, by))
    await _queue_threading(unit_of_work, entry.train, by)
    return committed


async def _require_unchanged_since(unit_of_work: TimetableUnitOfWork, train_id: str, revision: int) -> None:
    if newer := await repository.last_change_since(unit_of_work.transaction, unit_of_work.id, train_id, revision):
        detail = message(
            "train.changed_meanwhile",
            "Train {train} changed in revision {revision}. Look at it again first.",
            train=train_id,
            revision=newer,
        )
        raise ProblemError(409, detail)


def _path_update_summary(old: Entry, new: Entry) -> Message:
    train_id = new.train.id
    if new.path != old.path:
        return message("revision.path_set", "The path of train {train} was set by hand.", train=train_id)
    if new.pinned:
        return message("revision.path_pinned", "The path of train {train} was pinned.", train=train_id)
    return message("revision.path_unpinned", "The path of train {train} was unpinned.", train=train_id)


@router.post("/trains", status_code=202, openapi_extra=example(_EXAMPLE_TRAIN))
async def add_train(planner: Planner, context: Context, timetable: TimetableId, train: Train) -> RevisionRef:
    """Add a train of the infrastructure manager's own. Its path, or why it has none, follows in the next revision."""
    async with context.unit_of_work(timetable) as unit_of_work:
        return await _add_entry(unit_of_work, Entry(train=train, reason=UNPLANNED), planner.name, ())


@router.post(
    "/catalogue",
    status_code=202,
    tags=["Catalogue"],
    openapi_extra=example({"train": _EXAMPLE_TRAIN | {"id": "K1"}, "limits": _EXAMPLE_LIMITS}),
)
async def add_catalogue_path(
    planner: Planner, context: Context, timetable: TimetableId, offer: CataloguePath
) -> RevisionRef:
    """Thread a path, and hold it on all its days for carriers to book."""
    async with context.unit_of_work(timetable) as unit_of_work:
        entry = catalogue_entry(await unit_of_work.state(), offer.train, offer.limits).without_path(UNPLANNED)
        return await _add_entry(unit_of_work, entry, planner.name, ("train",))


@router.delete("/trains/{train:path}")
async def remove_train(planner: Planner, context: Context, timetable: TimetableId, train: str) -> RevisionRef:
    """Remove a train or a catalogue path of the infrastructure manager's own, with its variants."""
    async with context.unit_of_work(timetable) as unit_of_work:
        state = await unit_of_work.state()
        if find_entry(state, train).request:
            detail = message(
                "train.belongs_to_carrier",
                "Train {train} is a carrier's, and only that carrier can give it back.",
                train=train,
            )
            raise ProblemError(409, detail)
        summary = message("revision.train_removed", "Train {train} was taken out.", train=train)
        changes = state.removal(state.family(train))
        return await commit_or_refuse(unit_of_work, changes, Cause("planner", summary, planner.name))


@router.put("/paths/{train:path}", openapi_extra=example({"pinned": True}))
async def set_path(
    planner: Planner, context: Context, timetable: TimetableId, train: str, wanted: PathUpdate
) -> RevisionRef:
    """Set, pin or unpin a path. It must keep every rule, and stay within its own request."""
    async with context.unit_of_work(timetable) as unit_of_work:
        old = find_entry(await unit_of_work.state(), train)
        if wanted.base is not None:
            await _require_unchanged_since(unit_of_work, train, wanted.base)
        new = old.with_path(drawn_path(old, wanted.calls)).model_copy(update={"pinned": wanted.pinned})
        cause = Cause("planner", _path_update_summary(old, new), planner.name)
        return await commit_or_refuse(unit_of_work, {} if new == old else {train: new}, cause)


@router.post("/rethreadings", status_code=202, openapi_extra=example({"train": "2001"}) | REPEATABLE)
async def rethread_train(planner: Planner, context: Context, timetable: TimetableId, asked: Rethreading) -> RevisionRef:
    """Look for a train's best path again, such as for one that was lost. A new revision follows if one is found."""
    async with context.unit_of_work(timetable) as unit_of_work:
        entry = find_entry(await unit_of_work.state(), asked.train)
        if entry.stranded or entry.train.fixed:
            raise cannot_thread_error(asked.train, entry.reason)
        await _queue_threading(unit_of_work, entry.train, planner.name)
        return RevisionRef(revision=unit_of_work.revision)


@router.get("/lost-paths")
async def list_lost_paths(_: Planner, context: Context, timetable: TimetableId, paging: Pagination) -> Page[LostPath]:
    """List the paths that a change to the network has taken away, and the fixed trains that run into a closure."""
    state = await context.revisions.state(timetable)
    lost = await context.revisions.compute(lambda: lost_paths(state))
    return paging.of_list(lost, key=lambda lost_path: lost_path.train, view=lambda lost_path: lost_path)

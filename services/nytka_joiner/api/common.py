"""Parameters, answers and checks that several of the joiner's routes share."""

import json
from typing import Annotated

from fastapi import Query
from starlette.responses import Response

from nytka.errors import unknown_name_message
from nytka.formats.files import as_plain
from nytka.messages import Message, message, nouns, plural_message
from nytka.model import Call, Path, Scenario, Timetable
from nytka.revisions import Changes, Entry, TimetableState
from nytka.revisions.guard import ConflictError
from nytka_joiner.unit_of_work import Cause, TimetableUnitOfWork
from nytka_platform.http.problems import ProblemError
from nytka_platform.http.schemas import MAX_REVISIONS, ResponseModel

PREFIX = "/v1/timetables/{timetable}"

AtRevision = Annotated[int | None, Query(ge=0, le=MAX_REVISIONS, description="By default, the newest.")]


class RevisionRef(ResponseModel):
    """The timetable's newest revision after the call."""

    revision: int


def file_json(value: Scenario | Timetable) -> bytes:
    """Return a scenario or a timetable as JSON, in the form that its file has."""
    return json.dumps(as_plain(value), separators=(",", ":")).encode()


def revision_response(revision: int, body: bytes) -> Response:
    """Return a JSON response whose header names the revision that it comes from."""
    return Response(body, media_type="application/json", headers={"Nytka-Revision": str(revision)})


def find_entry(state: TimetableState, train_id: str) -> Entry:
    """Return a train's entry, or raise a 404 that suggests the right id."""
    if train_id not in state.entries:
        unknown = unknown_name_message(nouns.TRAIN, train_id, state.entries)
        raise ProblemError(404, message("train.not_in_timetable", "In this timetable {problem}", problem=unknown))
    return state.entries[train_id]


def drawn_path(entry: Entry, calls: tuple[Call, ...] | None) -> Path:
    """Return the path with the calls that a planner sent or, with none, the entry's own. Raise a 409 if it has none."""
    path = entry.path if calls is None else Path(train=entry.train.id, calls=calls)
    if path is None or entry.stranded:
        detail = message(
            "train.has_no_path", "Train {train} has no path. {reason}", train=entry.train.id, reason=entry.reason
        )
        raise ProblemError(409, detail)
    return path


def cannot_thread_error(train_id: str, reason: str = "") -> ProblemError:
    """Return the 409 for a train that the engine may not thread. With no reason, that is because it is fixed."""
    reason = reason or message("train.is_fixed", "It is fixed.")
    return ProblemError(
        409, message("train.cannot_thread", "Train {train} cannot be threaded. {reason}", train=train_id, reason=reason)
    )


async def commit_or_refuse(unit_of_work: TimetableUnitOfWork, changes: Changes, cause: Cause) -> RevisionRef:
    """Commit the changes, if there are any, or raise a 409 that lists the checker's faults."""
    try:
        if changes:
            await unit_of_work.commit(changes, cause)
    except ConflictError as conflict:
        raise ProblemError(409, _refusal_message(conflict.faults), faults=conflict.faults) from None
    return RevisionRef(revision=unit_of_work.revision)


def _refusal_message(faults: list[str]) -> Message:
    if len(faults) == 1:
        return message("change.refused", "The checker refuses this: {fault}.", fault=faults[0])
    return plural_message(
        "change.refused_with_more_faults",
        "The checker refuses this: {fault}. There are {count} more faults.",
        "The checker refuses this: {fault}. There are {count} more faults.",
        count=len(faults) - 1,
        fault=faults[0],
    )

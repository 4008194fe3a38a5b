"""The joiner's handlers for events about requests and about the network."""

from contextlib import suppress

from nytka.errors import InputError
from nytka.messages import message
from nytka.revisions import Entry
from nytka.revisions.allocation import PathAllocation
from nytka.revisions.catalogue import Booking, book, return_to_catalogue
from nytka.revisions.guard import ConflictError
from nytka.revisions.proposal import ThreadingTask
from nytka_joiner import queue, repository
from nytka_joiner.unit_of_work import Cause, TimetableUnitOfWork
from nytka_platform.messaging.events import (
    InfrastructureChanged,
    PathRefused,
    RequestAltered,
    RequestBooked,
    RequestFiled,
    RequestWithdrawn,
)


async def network_changed(unit_of_work: TimetableUnitOfWork, event: InfrastructureChanged) -> None:
    """Have the paths repaired for a new version of the network."""
    await _follow_network(unit_of_work, event.version)


async def _follow_network(unit_of_work: TimetableUnitOfWork, version: int) -> None:
    if version > unit_of_work.timetable.newest_network:
        unit_of_work.timetable.newest_network = version
        await queue.add_repair(unit_of_work)


async def request_filed(unit_of_work: TimetableUnitOfWork, event: RequestFiled) -> None:
    """Book a request's catalogue path, queue its train for threading, or keep it for the annual round."""
    task = _threading_task(event)
    waits_for_round = event.mode == "annual" and unit_of_work.timetable.annual_deadline is not None
    pending = task if waits_for_round else None
    is_new = await repository.record_request(unit_of_work.transaction, unit_of_work.id, event.request, pending)
    if not is_new:
        return
    # The request may have been checked against a network whose own event is still on its way.
    await _follow_network(unit_of_work, event.network)
    if event.booking:
        await _book_catalogue_path(unit_of_work, event.request, event.booking)
    elif task and not waits_for_round:
        await queue.add_threading_task(unit_of_work, task)


def _threading_task(event: RequestFiled) -> ThreadingTask | None:
    if event.train is None:
        return None
    return ThreadingTask(
        key=event.request,
        entry=Entry(train=event.train, request=event.request),
        alters=event.alters if isinstance(event, RequestAltered) else None,
        expected=event.mode == "flow-plan",
    )


async def _book_catalogue_path(unit_of_work: TimetableUnitOfWork, request: str, booking: Booking) -> None:
    """Give a request its date of a catalogue path, or refuse it. No scheduler is needed."""
    summary = message(
        "revision.catalogue_path_booked",
        "Catalogue path {path} was booked for {date}.",
        path=booking.path,
        date=booking.date,
    )
    try:
        changes = book(await unit_of_work.state(), booking, request)
        await unit_of_work.commit(changes, Cause("request", summary, request=request), offers=[request])
    except InputError as error:
        unit_of_work.emit_path_event(PathRefused, request, PathAllocation(reason=error.describe()))
    except ConflictError:
        reason = message(
            "booking.cannot_run",
            "Catalogue path {path} cannot run on {date}. Choose another date or path.",
            path=booking.path,
            date=booking.date,
        )
        unit_of_work.emit_path_event(PathRefused, request, PathAllocation(reason=reason))


async def request_booked(unit_of_work: TimetableUnitOfWork, event: RequestBooked) -> None:
    """Let an accepted alteration take the old path's place. Any other offer holds its capacity already."""
    if event.alters is None:
        return
    state = await unit_of_work.state()
    old_entries, new_entries = state.held_by(event.alters), state.held_by(event.request)
    if old_entries:
        summary = message("revision.altered", "Train {train} was altered.", train=old_entries[0].root)
        await _release(unit_of_work, old_entries, Cause("alteration", summary, request=event.request))
    # While both paths were there, the new one had a suffix on its number.
    if new_entries and new_entries[0].root != event.number and state.is_free(event.number):
        temporary_id = new_entries[0].root
        summary = message(
            "revision.renumbered", "Train {train} took its number, {number}.", train=temporary_id, number=event.number
        )
        with suppress(ConflictError):
            await unit_of_work.commit(
                state.renaming({temporary_id: event.number}), Cause("alteration", summary, request=event.request)
            )


async def request_withdrawn(unit_of_work: TimetableUnitOfWork, event: RequestWithdrawn) -> None:
    """Free whatever a request holds or waits for."""
    transaction = unit_of_work.transaction
    # If this event has overtaken the request's filing, the record makes the joiner ignore that when it comes.
    is_new = await repository.record_request(transaction, unit_of_work.id, event.request)
    if not is_new:
        await repository.clear_pending(transaction, unit_of_work.id, [event.request])
    await queue.drop_request(unit_of_work, event.request)
    entries = (await unit_of_work.state()).held_by(event.request)
    if not entries:
        return
    if event.state == "expired":
        summary = message("revision.offer_expired", "The offer for train {train} expired.", train=entries[0].root)
        cause = Cause("expiry", summary, request=event.request)
    else:
        summary = message("revision.given_back", "Train {train} was given back.", train=entries[0].root)
        cause = Cause("withdrawal", summary, request=event.request)
    await _release(unit_of_work, entries, cause)


async def _release(unit_of_work: TimetableUnitOfWork, entries: list[Entry], cause: Cause) -> None:
    """Remove a request's entries. A date that was booked from the catalogue goes back to it, if it still fits."""
    state = await unit_of_work.state()
    removal = state.removal(entries)
    if catalogue_changes := return_to_catalogue(state, entries[0]):
        with suppress(ConflictError):
            await unit_of_work.commit(removal | catalogue_changes, cause)
            return
    await unit_of_work.commit(removal, cause)

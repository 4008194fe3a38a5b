"""What requests, and changes to the network, do to a timetable."""

from contextlib import suppress

from nytka.errors import InputError
from nytka.revisions import Entry
from nytka.revisions.allocation import PathAllocation
from nytka.revisions.catalogue import Booking, book, return_to_catalogue
from nytka.revisions.guard import ConflictError
from nytka.revisions.proposal import ThreadingTask
from nytka_joiner import queue
from nytka_joiner.tables import claims, tasks
from nytka_joiner.unit_of_work import Cause, TimetableUnitOfWork
from nytka_platform.messaging.envelope import correlation
from nytka_platform.messaging.events import (
    InfrastructureChanged,
    PathRefused,
    RequestAltered,
    RequestBooked,
    RequestFiled,
    RequestWithdrawn,
)


async def follow_network(desk: TimetableUnitOfWork, version: int) -> None:
    if version > desk.state["newest_network"]:
        desk.state["newest_network"] = version
        waiting = tasks.select().where(tasks.c.timetable == desk.id, tasks.c.work == "repair", tasks.c.job.is_(None))
        if not await desk.transaction.row(waiting):
            await queue.add(desk, "repair", "")


async def network_changed(desk: TimetableUnitOfWork, event: InfrastructureChanged) -> None:
    await follow_network(desk, event.version)


async def request_filed(desk: TimetableUnitOfWork, event: RequestFiled) -> None:
    alters = event.alters if isinstance(event, RequestAltered) else None
    entry = event.train and Entry(train=event.train, request=event.request)
    wish = entry and ThreadingTask(key=event.request, entry=entry, alters=alters, expected=event.mode == "flow-plan")
    gathered = (
        wish.model_dump_json(by_alias=True, exclude_defaults=True)
        if wish and event.mode == "annual" and desk.state["annual_deadline"]
        else None
    )
    if not await desk.transaction.insert_new(
        claims, request=event.request, timetable=desk.id, gathered=gathered, correlation=correlation.get()
    ):
        return
    # Its network may be one whose own event is still on its way.
    await follow_network(desk, event.network)
    if event.booking:
        await _sell(desk, event.request, event.booking)
    elif wish and not gathered:
        await queue.add_wish(desk, wish)


async def _sell(desk: TimetableUnitOfWork, request: str, booking: Booking) -> None:
    try:
        changes = book(await desk.register(), booking, request)
    except InputError as error:
        desk.tell(PathRefused, request, PathAllocation(reason=str(error)))
        return
    cause = Cause("request", f"Catalogue path {booking.path} was booked for {booking.date}.", request=request)
    try:
        await desk.commit(changes, cause, offers=[request])
    except ConflictError:
        reason = f"Catalogue path {booking.path} cannot run on {booking.date}. Choose another date or path."
        desk.tell(PathRefused, request, PathAllocation(reason=reason))


async def request_booked(desk: TimetableUnitOfWork, event: RequestBooked) -> None:
    """An offer holds its capacity already. Only an alteration changes anything: it takes the old path's place."""
    if event.alters is None:
        return
    register = await desk.register()
    old, new = register.held_by(event.alters), register.held_by(event.request)
    if old:
        await _release(desk, old, Cause("alteration", f"Train {old[0].root} was altered.", request=event.request))
    if new and new[0].root != event.number and register.is_free(event.number):
        cause = Cause("alteration", f"Train {new[0].root} took its number, {event.number}.", request=event.request)
        with suppress(ConflictError):
            await desk.commit(register.renaming({new[0].root: event.number}), cause)


async def request_withdrawn(desk: TimetableUnitOfWork, event: RequestWithdrawn) -> None:
    if not await desk.transaction.insert_new(claims, request=event.request, timetable=desk.id):
        await desk.transaction.execute(claims.update().where(claims.c.request == event.request).values(gathered=None))
    await queue.drop(desk, tasks.c.work == "wish", tasks.c.key == event.request)
    if held := (await desk.register()).held_by(event.request):
        if event.state == "expired":
            cause = Cause("expiry", f"The offer for train {held[0].root} expired.", request=event.request)
        else:
            cause = Cause("withdrawal", f"Train {held[0].root} was given back.", request=event.request)
        await _release(desk, held, cause)


async def _release(desk: TimetableUnitOfWork, held: list[Entry], cause: Cause) -> None:
    register = await desk.register()
    removal, resale = register.removal(held), return_to_catalogue(register, held[0])
    if resale:
        with suppress(ConflictError):
            await desk.commit(removal | resale, cause)
            return
    await desk.commit(removal, cause)

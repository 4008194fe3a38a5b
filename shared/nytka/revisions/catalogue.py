"""Ready-made paths. Each holds its capacity on all its days, and a booking takes one of those days over."""

from collections.abc import Iterable
from datetime import date

from nytka.errors import InputError, InputIssue
from nytka.model import Path, Train
from nytka.model.operating_days import candidate_ids, runs_on
from nytka.model.values import Amount, Date, Id, Value
from nytka.revisions.entry import Changes, Entry, TrainLimits
from nytka.revisions.state import TimetableState


class Booking(Value):
    """A catalogue path for one date, and the train that will run on it."""

    path: Id
    """The catalogue path's id."""
    date: Date
    id: Id
    """The train's number."""
    mass_t: Amount | None = None
    length_m: Amount | None = None
    traction: Id | None = None

    def require_within(self, limits: TrainLimits | None) -> None:
        found, limits = [], limits or TrainLimits()
        for field, most, unit in (("mass_t", limits.max_mass_t, "t"), ("length_m", limits.max_length_m, "m")):
            given = getattr(self, field)
            if most is not None and (given is None or given > most):
                cure = "Say what the train's is" if given is None else "Ask for an individual path"
                found.append(InputIssue((field,), f"this path is for trains of up to {most:g} {unit}. {cure}."))
        if limits.traction and (self.traction or "").casefold() not in map(str.casefold, limits.traction):
            found.append(InputIssue(("traction",), f"this path is for {' or '.join(limits.traction)} traction only."))
        if found:
            raise InputError(found)


def catalogue_entry(register: TimetableState, train: Train, limits: TrainLimits) -> Entry:
    """Its path is drawn for the longest train that may be booked onto it."""
    if not register.network.repeats_daily:
        raise InputError("this timetable has no calendar, so nothing in it can be booked by date.")
    length = max(limits.max_length_m or 0, train.length_m or 0) or None
    haulage = limits.model_copy(update={"max_length_m": limits.max_length_m or length})
    return Entry(train=train.model_copy(update={"length_m": length}), catalogue=haulage)


def add_to_catalogue(register: TimetableState, paths: Iterable[tuple[Train, Path]], limits: TrainLimits) -> Changes:
    changes: Changes = {}
    for train, path in paths:
        name = next(name for name in candidate_ids(train.id) if name not in register.entries and name not in changes)
        changes[name] = catalogue_entry(register, train, limits).with_train_fields(id=name).with_path(path)
    return changes


def available_on(register: TimetableState, name: str, day: date) -> Entry | None:
    """The catalogue path, or its variant, that is still free on that date."""
    family = (entry for entry in register.family(name) if entry.catalogue and entry.path)
    return next((entry for entry in family if runs_on(entry.train, day, register.network.period)), None)


def book(register: TimetableState, booking: Booking, request: str) -> Changes:
    """Raises InputError if it cannot be had."""
    offer = available_on(register, booking.path, booking.date)
    if offer is None:
        raise InputError(f"Catalogue path {booking.path} is not free on {booking.date}. Choose another date or path.")
    booking.require_within(offer.catalogue)
    name = register.free_id(booking.id)
    own = offer.with_train_fields(
        id=name, days=None, dates=(booking.date,), except_dates=(), variant_of=None, replaces=None
    )
    return {
        offer.train.id: offer.with_train_fields(except_dates=tuple(sorted({*offer.train.except_dates, booking.date}))),
        name: own.model_copy(update={"request": request, "catalogue": None, "pinned": True}),
    }


def return_to_catalogue(register: TimetableState, given_back: Entry) -> Changes:
    """Return a booking's date to the catalogue path that it came from, if that is still as it was."""
    if not (given_back.pinned and given_back.path and given_back.train.dates):
        return {}
    day = given_back.train.dates[0]
    for name, entry in register.entries.items():
        same = entry.catalogue and entry.path and entry.path.calls == given_back.path.calls
        if same and day in entry.train.except_dates and not available_on(register, entry.root, day):
            return {
                name: entry.with_train_fields(except_dates=tuple(own for own in entry.train.except_dates if own != day))
            }
    return {}

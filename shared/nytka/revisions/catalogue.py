"""Ready-made paths. Each holds its capacity on all its days, and a booking takes over one of those days."""

from collections.abc import Iterable, Iterator
from datetime import date

from nytka.errors import InputError, InputIssue
from nytka.messages import Message, join_messages, message, nouns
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
        """Raise `InputError` unless the booking shows that its train is within a catalogue path's limits."""
        if limits is not None and (issues := list(self._issues(limits))):
            raise InputError(issues)

    def _issues(self, limits: TrainLimits) -> Iterator[InputIssue]:
        if _may_exceed(self.mass_t, limits.max_mass_t):
            too_heavy = message(
                "booking.too_heavy",
                "this path is for trains of up to {limit:g} t. {hint}.",
                limit=limits.max_mass_t,
                hint=_hint(self.mass_t),
            )
            yield InputIssue(("mass_t",), too_heavy)
        if _may_exceed(self.length_m, limits.max_length_m):
            too_long = message(
                "booking.too_long",
                "this path is for trains of up to {limit:g} m. {hint}.",
                limit=limits.max_length_m,
                hint=_hint(self.length_m),
            )
            yield InputIssue(("length_m",), too_long)
        if limits.traction and (self.traction or "").casefold() not in map(str.casefold, limits.traction):
            kinds = join_messages(nouns.OR, limits.traction)
            wrong_traction = message("booking.wrong_traction", "this path is for {kinds} traction only.", kinds=kinds)
            yield InputIssue(("traction",), wrong_traction)


def _may_exceed(value: float | None, limit: float | None) -> bool:
    return limit is not None and (value is None or value > limit)


def _hint(value: float | None) -> Message:
    if value is None:
        return message("booking.give_value", "Say what the train's is")
    return message("booking.ask_for_individual_path", "Ask for an individual path")


def catalogue_entry(state: TimetableState, train: Train, limits: TrainLimits) -> Entry:
    """Return the entry for a catalogue path. Its train is as long as the longest that may be booked onto it.

    Raises:
        InputError: The timetable has no calendar.
    """
    if not state.network.repeats_daily:
        raise InputError(
            message("catalogue.no_calendar", "this timetable has no calendar, so nothing in it can be booked by date.")
        )
    length_m = max(limits.max_length_m or 0, train.length_m or 0) or None
    return Entry(
        train=train.model_copy(update={"length_m": length_m}),
        catalogue=limits.model_copy(update={"max_length_m": limits.max_length_m or length_m}),
    )


def add_to_catalogue(state: TimetableState, paths: Iterable[tuple[Train, Path]], limits: TrainLimits) -> Changes:
    """Return the changes that put finished paths in the catalogue. An id that is taken gets a suffix."""
    changes: Changes = {}
    for train, path in paths:
        train_id = next(
            candidate
            for candidate in candidate_ids(train.id)
            if candidate not in state.entries and candidate not in changes
        )
        changes[train_id] = catalogue_entry(state, train, limits).with_train_fields(id=train_id).with_path(path)
    return changes


def available_on(state: TimetableState, path_id: str, day: date) -> Entry | None:
    """Return the catalogue path, or the variant of it, that is still free on a date."""
    for entry in state.family(path_id):
        if entry.catalogue and entry.path and runs_on(entry.train, day, state.network.period):
            return entry
    return None


def book(state: TimetableState, booking: Booking, request: str) -> Changes:
    """Return the changes that move one date of a catalogue path to a request.

    Raises:
        InputError: The path is not free on that date, or the train is outside its limits.
    """
    offer = available_on(state, booking.path, booking.date)
    if offer is None:
        raise InputError(
            message(
                "booking.not_free",
                "Catalogue path {path} is not free on {date}. Choose another date or path.",
                path=booking.path,
                date=booking.date,
            )
        )
    booking.require_within(offer.catalogue)
    train_id = state.free_id(booking.id)
    booked = offer.with_train_fields(
        id=train_id, days=None, dates=(booking.date,), except_dates=(), variant_of=None, replaces=None
    )
    return {
        offer.train.id: offer.with_train_fields(except_dates=tuple(sorted({*offer.train.except_dates, booking.date}))),
        train_id: booked.model_copy(update={"request": request, "catalogue": None, "pinned": True}),
    }


def return_to_catalogue(state: TimetableState, given_back: Entry) -> Changes:
    """Return the changes that give a booking's date back to its catalogue path, or none if that path has changed."""
    if not (given_back.pinned and given_back.path and given_back.train.dates):
        return {}
    day = given_back.train.dates[0]
    for train_id, entry in state.entries.items():
        is_same_path = entry.catalogue and entry.path and entry.path.calls == given_back.path.calls
        if is_same_path and day in entry.train.except_dates and not available_on(state, entry.root, day):
            other_dates = tuple(other for other in entry.train.except_dates if other != day)
            return {train_id: entry.with_train_fields(except_dates=other_dates)}
    return {}

"""Small checks that the validation of both the network and the trains is made of."""

from collections.abc import Collection, Iterable, Iterator

from nytka.errors import InputIssue, Location, unknown_name_message
from nytka.messages import Message, message
from nytka.model.clock import clock
from nytka.model.values import OperatingDays

InputIssues = Iterator[InputIssue]


def unknown_name_issues(location: Location, kind: Message, name: str, known: Collection[str]) -> InputIssues:
    """Yield an issue if a name is not among the known ones."""
    if name not in known:
        yield InputIssue(location, unknown_name_message(kind, name, known))


def duplicate_issues(location: Location, kind: Message, names: Iterable[str | None]) -> InputIssues:
    """Yield an issue for each name in a list that repeats an earlier one. None stands for a name that is unreadable."""
    first_index: dict[str, int] = {}
    for index, name in enumerate(names):
        if name is not None and first_index.setdefault(name, index) != index:
            first_location = f"{location[-1]}[{first_index[name]}]"
            yield InputIssue(
                (*location, index),
                message(
                    "scenario.duplicate",
                    "{kind} {name!r} is already at {first}. Each may be there only once.",
                    kind=kind,
                    name=name,
                    first=first_location,
                ),
            )


def order_issues(
    location: Location, first: int | None, last: int | None, first_name: str, last_name: str
) -> InputIssues:
    """Yield an issue if two times are both given and the first is after the last. The message uses their names."""
    if first is not None and last is not None and first > last:
        yield InputIssue(
            location,
            message(
                "scenario.times_out_of_order",
                "{first_name} ({first}) is after {last_name} ({last}). "
                'Put them in order; a time after midnight is written as "24:30".',
                first_name=first_name,
                first=clock(first),
                last_name=last_name,
                last=clock(last),
            ),
        )


def operating_days_issues(location: Location, schedule: OperatingDays, repeats_daily: bool) -> InputIssues:
    """Yield an issue if the days and dates of a train or a closure contradict each other or the scenario."""
    if not repeats_daily and (schedule.days or schedule.dates is not None or schedule.except_dates):
        yield InputIssue(
            location,
            message("days.not_daily", "with repeats_daily false there are no calendars. Remove its days and dates."),
        )
    elif schedule.days and schedule.dates is not None:
        yield InputIssue(location, message("days.and_dates", "it has both days and dates. Keep one of the two."))
    elif schedule.dates == ():
        yield InputIssue(
            (*location, "dates"),
            message("days.no_dates", "the list is empty. Give a date, or leave it out to mean every day."),
        )

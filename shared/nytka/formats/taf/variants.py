"""Dividing a train's dates among its paths, since a TAF TSI message describes one path with its calendar."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from nytka.model import Path, Train
from nytka.model.operating_days import Period, operating_dates
from nytka.revisions.allocation import PathAllocation


class DatedPath(NamedTuple):
    """A train's path on some of its dates, or the reason why it has none on them."""

    dates: set[date]
    path: Path | None
    reason: str | None


def dated_paths(train: Train, allocation: PathAllocation, period: Period) -> list[DatedPath]:
    """Return the ordinary path with its dates, followed by each variant with its own.

    The ordinary path has the dates that no variant takes. If the variants take them all, it has all of them too,
    since a message needs a calendar.

    Args:
        train: A dated train, as it was requested.
        allocation: The paths that it holds.
        period: The timetable's period.
    """
    all_dates = set(operating_dates(train, train.dates or (), period))
    variants = []
    for variant in allocation.variants:
        calendar = train.model_copy(update={"days": variant.days, "dates": variant.dates})
        variants.append(DatedPath(set(operating_dates(calendar, all_dates, period)), variant.path, variant.reason))
    ordinary_dates = all_dates.difference(*(variant.dates for variant in variants)) or all_dates
    return [DatedPath(ordinary_dates, allocation.path, allocation.reason), *variants]


def cancels_whole_path(train: Train, affected_sections: Sequence[tuple[str, str, list[date]]]) -> bool:
    """Return whether a cancellation covers a train's whole route on all its dates.

    Args:
        train: The train as it was requested.
        affected_sections: The first station, the last station and the dates of each part that the message cancels.
            A message that lists none cancels everything.
    """
    if not affected_sections:
        return True
    cancelled_dates: set[date] = set()
    for origin, destination, dates in affected_sections:
        if origin == train.route[0] and destination == train.route[-1]:
            cancelled_dates.update(dates)
    return cancelled_dates.issuperset(train.dates or ())

"""The notice period: how long before its start a dated train must be requested."""

from datetime import datetime, timedelta, tzinfo

from nytka.messages import Message, message
from nytka.model.clock import duration_message
from nytka.model.requests import earliest_start
from nytka.model.scenario import Scenario
from nytka.model.trains import Train


def short_notice_message(train: Train, network: Scenario, zone: tzinfo, now: datetime, notice_s: int) -> Message | None:
    """Return why a request comes too late, or None if it comes in time. A train without dates always does.

    Args:
        train: The requested train.
        network: The network that it would run on.
        zone: The time zone of the timetable's times.
        now: When the request is filed.
        notice_s: The notice period.
    """
    start = earliest_start(train, network, zone)
    if start is None or start >= now + timedelta(seconds=notice_s):
        return None
    return message(
        "request.short_notice",
        "it could set out at {start}, and a dated train needs {notice} of notice. Ask for a later date or time.",
        start=start.strftime("%Y-%m-%d %H:%M %Z"),
        notice=duration_message(notice_s),
    )

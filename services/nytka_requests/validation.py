"""The checks that a request must pass before it is filed."""

from functools import partial
from typing import NamedTuple

from nytka.errors import InputError, InputIssue, Location, collecting_notices
from nytka.messages import message
from nytka.model import Scenario, Train
from nytka.model.notice import short_notice_message
from nytka.model.requests import PathRequest
from nytka_platform.executor import in_thread
from nytka_platform.http.auth import Principal
from nytka_platform.http.problems import ProblemError
from nytka_platform.messaging.envelope import now
from nytka_requests.context import RequestsContext


class ValidRequest(NamedTuple):
    """A requested train that has passed the checks.

    Attributes:
        network_version: The version of the network that it fits.
        train: The train, with its whole route.
        notices: What was adjusted to make it.
    """

    network_version: int
    train: Train
    notices: tuple[str, ...]


async def validate(
    context: RequestsContext, carrier: Principal, timetable: str, path_request: PathRequest
) -> ValidRequest:
    """Turn what a carrier sent into a train on the timetable's network, and check that the carrier may ask for it."""
    version, network = await context.newest_network(timetable)
    with collecting_notices() as notices:
        try:
            train = path_request.train(network)
        except InputError:
            # The request may rely on a change that was made to the network a moment ago.
            version, network = await context.newest_network(timetable, refresh=True)
            train = path_request.train(network)
    if train.consist:
        from nytka.traction.derived_values import with_running_times

        train = await in_thread(partial(with_running_times, train, network))
    check_allowed(context, carrier, train, network, dates_location=("dates",))
    return ValidRequest(version, train, tuple(notices))


def check_allowed(
    context: RequestsContext, carrier: Principal, train: Train, network: Scenario, dates_location: Location
) -> None:
    """Check that the carrier may use the train's class, and that it gives enough notice.

    Raises:
        ProblemError: The class is not one of the carrier's.
        InputError: The train starts too soon. The issue is placed at `dates_location` in the body.
    """
    if carrier.classes is not None and train.class_ not in carrier.classes:
        detail = message(
            "request.class_not_allowed",
            "Your carrier may ask only for these classes: {classes}.",
            classes=", ".join(carrier.classes),
        )
        raise ProblemError(403, detail)
    if too_late := short_notice_message(train, network, context.zone_of(network), now(), context.settings.notice):
        raise InputError([InputIssue(dates_location, too_late)])

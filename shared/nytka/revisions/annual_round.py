"""Which requests of the annual round get offers from a build, and in which order the others are tried again."""

from collections.abc import Container
from typing import NamedTuple

from nytka.model import Scenario
from nytka.revisions.entry import Entry
from nytka.revisions.proposal import Proposal


class Offers(NamedTuple):
    """The part of a build's result that can be published.

    Attributes:
        proposal: The build's proposal, without the new trains that get no offer.
        requests: The requests that it gives their first paths.
    """

    proposal: Proposal
    requests: list[str]


def select_offers(proposal: Proposal, pending_requests: Container[str]) -> Offers:
    """Return what to publish of a build. A new train is offered if it has a path and its request still waits.

    Args:
        proposal: The result of the build.
        pending_requests: The annual requests that have been neither answered nor withdrawn.
    """
    newcomer_ids = set()
    offered_trains: dict[str, str] = {}
    for train_id, entry in proposal.changes.items():
        if entry and entry.request and not proposal.expects[train_id]:
            newcomer_ids.add(train_id)
            if entry.path and entry.request in pending_requests:
                offered_trains[entry.request] = train_id
    left_out = newcomer_ids.difference(offered_trains.values())
    changes = {train_id: entry for train_id, entry in proposal.changes.items() if train_id not in left_out}
    return Offers(proposal.model_copy(update={"changes": changes}), list(offered_trains))


def retry_rank(network: Scenario, entry: Entry) -> tuple[int, str]:
    """Return the sort key by which the requests that a build left without a path are tried again one by one.

    They go by class, and within a class at random. A class that the network no longer has counts as priority 0.
    """
    train_class = network.classes.get(entry.train.class_)
    return train_class.priority if train_class else 0, tie_breaker(entry)


def tie_breaker(entry: Entry) -> str:
    """Return a sort key that favours no carrier: the request's id reversed, since ids end in random characters."""
    return (entry.request or "")[::-1]

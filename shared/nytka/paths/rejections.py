"""Explaining why a train has no path, in a planner's words."""

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from nytka.messages import Message, join_messages, message, nouns, plural_message
from nytka.model import Rejection, Train
from nytka.model.clock import DAY, clock, duration_message, round_up
from nytka.paths.kernels.arrays import NONE, SolutionArrays
from nytka.paths.kernels.conflicts import find_occupants
from nytka.paths.nearest_times import nearest_anchor_times
from nytka.paths.solution import WorkingSolution

_MAX_NAMED = 5
"""A reason names at most this many trains, and as many closures."""


class _Blockage(NamedTuple):
    """The times between which a train could begin a leg that it cannot end, and the owners of what is in its way."""

    since: int
    until: int
    owners: list[int]


class RejectionExplainer:
    """A source of reasons why trains have no path in a solution. It overwrites their drafts, and nothing else.

    Args:
        solution: The solution in which the trains have no path.
        anonymous: Whether to count the other trains in a reason, instead of naming them.
    """

    def __init__(self, solution: WorkingSolution, anonymous: bool = False) -> None:
        self._solution, self._encoding, self._scenario = solution, solution.encoding, solution.encoding.scenario
        self._anonymous = anonymous

    @cached_property
    def _connections_only(self) -> SolutionArrays:
        """The solution with every lane cleared, so that only connections bind a train."""
        lanes = self._solution.arrays.lanes.copy()
        lanes["slot_count"] = 0
        return self._solution.arrays._replace(lanes=lanes)

    @cached_property
    def _empty_line(self) -> SolutionArrays:
        """The solution with no train and no closure."""
        return self._connections_only._replace(train_states=np.zeros_like(self._solution.arrays.train_states))

    def explain(self, number: int) -> Rejection:
        """Return the rejection of the train with this number: its reason, and the nearest times that would work."""
        solution, train = self._solution, self._encoding.trains[number]
        if solution.least_loss(number, self._empty_line) is None:
            reason = message(
                "rejection.impossible_on_empty_line",
                "It cannot run even on an empty line: {cause}.",
                cause=self._own_fault(number),
            )
            return Rejection(train=train.id, reason=reason)
        if (cost := solution.cheapest(number)) is not None:
            too_dear = message(
                "rejection.too_dear",
                "Its cheapest path costs {cost:,.2f}, against a reject_cost of {reject_cost:,.2f}.",
                cost=cost * self._encoding.unit,
                reject_cost=self._scenario.classes[train.class_].reject_cost,
            )
            obstacle = self._obstacle_to_wished_path(number)
            return Rejection(train=train.id, reason=join_messages(" ", [too_dear, obstacle]) if obstacle else too_dear)
        causes = self._missed_connection(number) or self._obstacles(number)
        nearest = nearest_anchor_times(solution, number)
        reason = join_messages(" ", [causes, self._advice(train, nearest)])
        return Rejection(train=train.id, reason=reason, nearest=tuple(nearest))

    def _advice(self, train: Train, nearest: list[int]) -> Message:
        """Return the sentence that offers the nearest times for the train's anchor, or says that there are none."""
        assert train.anchor is not None
        station = self._scenario.station[train.anchor.station].label
        departs = train.anchor.event == "departure"
        if not nearest and departs:
            return message(
                "rejection.no_other_departure",
                "No other time to leave {station} within a day would help.",
                station=station,
            )
        if not nearest:
            return message(
                "rejection.no_other_arrival",
                "No other time to reach {station} within a day would help.",
                station=station,
            )
        times = clock(nearest[0])
        if len(nearest) > 1:
            times = message("rejection.either_time", "{first}, or {second}", first=times, second=clock(nearest[1]))
        if departs:
            return message(
                "rejection.nearest_departure",
                "The nearest time at which it could leave {station} is {times}.",
                station=station,
                times=times,
            )
        return message(
            "rejection.nearest_arrival",
            "The nearest time at which it could reach {station} is {times}.",
            station=station,
            times=times,
        )

    def _place(self, train: Train, position: int) -> Message:
        """Return where the leg at this position in the train's path is: "at" a station, or "on" a segment."""
        index = position // 2
        if position % 2 == 1:
            segment = self._scenario.segment_name(train.route[index], train.route[index + 1])
            return message("rejection.on_segment", "on {segment}", segment=segment)
        return message("rejection.at_station", "at {station}", station=self._scenario.station[train.route[index]].label)

    def _position_reached(self, number: int) -> int:
        """Return the position in the train's path of the last event that the latest query reached, or -1."""
        return int(self._solution.workspace.queries["reached"][0]) - int(self._encoding.events(number).start)

    def _own_fault(self, number: int) -> Message:
        """Return what in the train's own request has just left it without a path on an empty line."""
        train, problem, resolution = self._encoding.trains[number], self._solution.problem, self._scenario.resolution
        for position, leg in enumerate(problem.legs[self._encoding.events(number)][:-1]):
            choices = problem.choices[leg["first_choice"] : leg["end_choice"]]
            if not len(choices):
                return message(
                    "rejection.no_suitable_track",
                    "no track {place} suits its direction, its need of a platform and its pin",
                    place=self._place(train, position),
                )
            if leg["min_duration"] and not choices["may_dwell"].any():
                return message(
                    "rejection.tracks_too_short",
                    "no track that it may take {place} is long enough for its {length_m:g} m",
                    place=self._place(train, position),
                    length_m=train.length_m,
                )
            if leg["min_duration"] > leg["max_duration"]:
                return message(
                    "rejection.meets_own_next_run",
                    "it would still be {place} when its own next run needs to be there",
                    place=self._place(train, position),
                )
        assert train.anchor is not None
        if round_up(train.anchor.earliest, resolution) > train.anchor.latest:
            return message(
                "rejection.anchor_off_resolution",
                "no time between its anchor's limits is a multiple of {resolution} s",
                resolution=resolution,
            )
        if (reached := self._position_reached(number)) < 0:
            return message(
                "rejection.limits_contradict",
                "its anchor, its windows, its running times and its limits on waiting contradict each other",
            )
        return message(
            "rejection.limits_contradict_from",
            "its anchor, its windows, its running times and its limits on waiting contradict each other, "
            "from its time {place} on",
            place=self._place(train, reached),
        )

    def _describe_owners(self, owners: Iterable[int]) -> Message:
        """Return a phrase that lists the closures and then the trains with these numbers."""
        distinct = dict.fromkeys(owners)
        trains, closures = self._encoding.trains, self._encoding.closures
        train_ids = list(dict.fromkeys(trains[owner].id for owner in distinct if owner in trains))
        phrases = [
            message(
                "rejection.closure",
                "the closure from {since} to {until}",
                since=clock(closure.from_),
                until=clock(closure.to),
            )
            for closure in [closures[owner] for owner in distinct if owner in closures][:_MAX_NAMED]
        ]
        if train_ids:
            phrases.append(self._describe_trains(train_ids))
        return join_messages(nouns.AND, phrases)

    def _describe_trains(self, train_ids: list[str]) -> Message:
        count, listed = len(train_ids), ", ".join(train_ids[:_MAX_NAMED])
        if self._anonymous and count == 1:
            return message("rejection.another_train", "another train")
        if self._anonymous:
            return plural_message("rejection.other_trains", "{count} other train", "{count} other trains", count=count)
        if count == 1:
            return message("rejection.train", "train {train}", train=listed)
        if count <= _MAX_NAMED:
            return message("rejection.trains", "trains {trains}", trains=listed)
        return message(
            "rejection.trains_and_more", "trains {trains} and {more} more", trains=listed, more=count - _MAX_NAMED
        )

    def _obstacle_to_wished_path(self, number: int) -> str:
        """Return the sentence on the first conflict of the path that the train would have on an empty line, if any."""
        self._solution.cheapest(number, among=self._empty_line)
        conflicts = self._solution.conflicts(number)
        if not len(conflicts):
            return ""
        event = int(conflicts["event"][0])
        return message(
            "rejection.wished_path_blocked",
            "As wished, it is blocked {place} at {time} by {obstacles}.",
            place=self._place(self._encoding.trains[number], event - self._encoding.events(number).start),
            time=clock(int(self._solution.draft["time"][event])),
            obstacles=self._describe_owners(conflicts["owner"][conflicts["event"] == event].tolist()),
        )

    def _missed_connection(self, number: int) -> Message | None:
        """Return the sentence on the train's connections, if they alone leave it no path."""
        solution, connections = self._solution, self._solution.problem.connections
        list_heads = solution.problem.legs["first_connection"][self._encoding.events(number)]
        if not list_heads.any() or solution.least_loss(number, self._connections_only) is not None:
            return None
        owners = []
        for index in list_heads.tolist():
            while index:
                owners.append(int(connections["owner"][index]))
                index = connections["next"][index]
        return message(
            "rejection.connections_missed",
            "Within its own limits it cannot keep its connections with {trains}.",
            trains=self._describe_owners(owner for owner in owners if solution.is_placed(owner)),
        )

    def _obstacles(self, number: int) -> str:
        """Return the sentences on what blocks the train, and on how long it would have to wait to get through."""
        obstacle = self._furthest_obstacle(number) or self._obstacle_to_wished_path(number)
        max_wait = self._scenario.max_wait(self._encoding.trains[number])
        needed = self._solution.least_loss(number, max_wait=max_wait + DAY)
        if needed is None:
            return obstacle
        wait_too_long = message(
            "rejection.wait_too_long",
            "To get through it would lose {needed}, and its max_wait is {max_wait}.",
            needed=duration_message(needed),
            max_wait=duration_message(max_wait),
        )
        return join_messages(" ", [obstacle, wait_too_long])

    def _furthest_obstacle(self, number: int) -> Message | None:
        """Return the sentence on what blocks the train at the furthest point that it can reach, if anything does."""
        self._solution.least_loss(number)
        position = self._position_reached(number)
        if position < 0:
            return None
        blockage = self._blockage(self._encoding.events(number).start + position, position)
        if not blockage.owners:
            return None
        since, until = clock(blockage.since), clock(blockage.until)
        if since == until:
            when = message("rejection.at_time", "at {time}", time=since)
        else:
            when = message("rejection.between_times", "from {since} to {until}", since=since, until=until)
        place, obstacles = self._place(self._encoding.trains[number], position), self._describe_owners(blockage.owners)
        if position % 2 == 1:
            return message(
                "rejection.blocked_on_segment",
                "It is blocked {place} by {obstacles}; it could enter the segment only {when}.",
                place=place,
                obstacles=obstacles,
                when=when,
            )
        return message(
            "rejection.blocked_at_station",
            "It is blocked {place} by {obstacles}; it could arrive only {when}.",
            place=place,
            obstacles=obstacles,
            when=when,
        )

    def _blockage(self, event: int, position: int) -> _Blockage:
        """Return what is in the way of the leg at which the latest query got stuck, from that query's fronts."""
        problem, workspace = self._solution.problem, self._solution.workspace
        leg = problem.legs[event]
        fronts = workspace.pieces[workspace.front_ends[2 * position] : workspace.front_ends[2 * (position + 1)]]
        since, until = int(fronts["first"].min()), int(fronts["last"].max())
        latest_end = until + int(leg["min_duration"] + leg["start_supplement"] + leg["brake_supplement"])
        lanes = problem.choices["lane"][leg["first_choice"] : leg["end_choice"]].tolist()
        needed_from = [(lane, since) for lane in lanes]
        needed_from.append((int(problem.legs["approach"][event + 1]), since + int(leg["min_duration"])))
        moves = problem.legs["throat_move"][event : event + 2]
        needed_from += [(int(problem.throat_moves["lane"][move]), since) for move in moves if move]
        owners = []
        for lane, start in needed_from:
            if lane != NONE:
                count = find_occupants(problem, self._solution.arrays, workspace, lane, start, latest_end)
                owners += workspace.occupants["owner"][:count].tolist()
        return _Blockage(since, until, owners)

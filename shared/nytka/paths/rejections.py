"""Why a train has no path, in a planner's words, and the nearest times at which it would have one."""

from functools import cached_property

import numpy as np

from nytka.model import Rejection, Train
from nytka.model.clock import DAY, clock, duration, round_up
from nytka.model.validation import limits
from nytka.paths.kernels.arrays import NONE, SolutionArrays
from nytka.paths.kernels.conflicts import find_occupants
from nytka.paths.solution import WorkingSolution

_MOST_NAMED = 5


class RejectionExplainer:
    """If `anonymous`, other trains are counted and not named."""

    def __init__(self, board: WorkingSolution, anonymous: bool = False) -> None:
        self.board, self.scenario, self.trains = board, board.encoding.scenario, board.encoding.trains
        self._anonymous = anonymous

    @cached_property
    def _open_line(self) -> SolutionArrays:
        return self._connected_line._replace(train_states=np.zeros_like(self.board.arrays.train_states))

    @cached_property
    def _connected_line(self) -> SolutionArrays:
        lanes = self.board.arrays.lanes.copy()
        lanes["count"] = 0
        return self.board.arrays._replace(lanes=lanes)

    def explain(self, number: int) -> Rejection:
        board, train = self.board, self.trains[number]
        if board.least_loss(number, self._open_line) is None:
            return Rejection(train=train.id, reason=f"It cannot run even on an empty line: {self._own_fault(number)}.")
        if (cost := board.cheapest(number)) is not None:
            worth = self.scenario.classes[train.class_].reject_cost
            reason = (
                f"Its cheapest path costs {cost * board.encoding.unit:,.2f}, against a reject_cost of {worth:,.2f}."
            )
            return Rejection(train=train.id, reason=f"{reason} {self._first_obstacle(number)}".strip())
        reason = self._missed_connection(number) or self._obstacle(number)
        nearest = [time for side in (-1, 1) if (time := self._nearest(number, side)) is not None]
        assert train.anchor is not None
        event = "leave" if train.anchor.event == "departure" else "reach"
        station = self.scenario.station[train.anchor.station].label
        if nearest:
            nearest.sort(key=lambda time: abs(time - self.board.problem.trains["wish"][number]))
            advice = f"The nearest time at which it could {event} {station} is {', or '.join(map(clock, nearest))}."
        else:
            advice = f"No other time to {event} {station} within a day would help."
        return Rejection(train=train.id, reason=f"{reason} {advice}", nearest=tuple(nearest))

    def _place(self, train: Train, position: int) -> str:
        index = position // 2
        if position % 2:
            return f"on {self.scenario.segment_name(*train.route[index : index + 2])}"
        return f"at {self.scenario.station[train.route[index]].label}"

    def _own_fault(self, number: int) -> str:
        train, events = self.trains[number], self.board.encoding.events(number)
        reached = int(self.board.workspace.asks["reached"][0]) - events.start
        for position, leg in enumerate(self.board.problem.legs[events][:-1]):
            choices = self.board.problem.choices[leg["first_choice"] : leg["end_choice"]]
            place = self._place(train, position)
            if not len(choices):
                return f"no track {place} suits its direction, its need of a platform and its pin"
            if leg["least"] and not choices["holds"].any():
                return f"no track that it may take {place} is long enough for its {train.length_m:g} m"
            if leg["least"] > leg["longest"]:
                return f"it would still be {place} when its own next run needs to be there"
        assert train.anchor is not None
        if round_up(train.anchor.earliest, self.scenario.resolution) > train.anchor.latest:
            return f"no time between its anchor's limits is a multiple of {self.scenario.resolution} s"
        where = f", from its time {self._place(train, reached)} on" if reached >= 0 else ""
        return f"its anchor, its windows, its running times and its limits on waiting contradict each other{where}"

    def _name(self, owners: list[int]) -> str:
        names = list(dict.fromkeys(self.trains[owner].id for owner in owners if owner in self.trains))
        more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
        parts = [f"train{'s' * (len(names) > 1)} {', '.join(names[:_MOST_NAMED])}{more}"] if names else []
        if names and self._anonymous:
            parts = ["another train" if len(names) == 1 else f"{len(names)} other trains"]
        shut = [self.board.encoding.closures[owner] for owner in dict.fromkeys(owners) if owner not in self.trains]
        closures = [f"the closure from {clock(closure.from_)} to {clock(closure.to)}" for closure in shut]
        return " and ".join(closures[:_MOST_NAMED] + parts)

    def _first_obstacle(self, number: int) -> str:
        """What the path that it would have on an empty line runs into."""
        self.board.cheapest(number, plan=self._open_line)
        clashes = self.board.conflicts(number)
        if not len(clashes):
            return ""
        event = int(clashes["event"][0])
        owners = clashes["owner"][clashes["event"] == event].tolist()
        place = self._place(self.trains[number], event - self.board.encoding.events(number).start)
        time = clock(int(self.board.draft["time"][event]))
        return f"As wished, it is blocked {place} at {time} by {self._name(owners)}."

    def _missed_connection(self, number: int) -> str:
        """If its connections alone, on an empty line, leave it no path."""
        links, heads = self.board.problem.links, self.board.problem.legs["link"][self.board.encoding.events(number)]
        if not heads.any() or self.board.least_loss(number, self._connected_line) is not None:
            return ""
        owners = []
        for link in heads.tolist():
            while link:
                owners.append(int(links["owner"][link]))
                link = links["next"][link]
        placed = [owner for owner in owners if self.board.arrays.train_states["placed"][owner]]
        return f"Within its own limits it cannot keep its connections with {self._name(placed)}."

    def _obstacle(self, number: int) -> str:
        board, train = self.board, self.trains[number]
        max_wait = self.scenario.max_wait(train)
        board.least_loss(number)
        reached = int(board.workspace.asks["reached"][0])
        position = reached - board.encoding.events(number).start
        reason = ""
        if position >= 0 and (owners := self._in_the_way(reached, position))[2]:
            since, until, names = clock(owners[0]), clock(owners[1]), self._name(owners[2])
            when = f"at {since}" if since == until else f"from {since} to {until}"
            verb = "enter the segment" if position % 2 else "arrive"
            reason = f"It is blocked {self._place(train, position)} by {names}; it could {verb} only {when}."
        reason = reason or self._first_obstacle(number)
        if (needed := board.least_loss(number, max_wait=max_wait + DAY)) is not None:
            reason += f" To get through it would lose {duration(needed)}, and its max_wait is {duration(max_wait)}."
        return reason

    def _in_the_way(self, event: int, position: int) -> tuple[int, int, list[int]]:
        """When the train could begin the leg that it never ends, and who is on it then."""
        board, legs = self.board, self.board.problem.legs
        front = board.workspace.pieces[
            board.workspace.front_ends[2 * position] : board.workspace.front_ends[2 * position + 2]
        ]
        since, until, leg = int(front["first"].min()), int(front["last"].max()), legs[event]
        ends = until + int(leg["least"] + leg["start"] + leg["brake"])
        owners = []
        lanes = board.problem.choices["lane"][leg["first_choice"] : leg["end_choice"]].tolist()
        for lane, start in [
            *((lane, since) for lane in lanes),
            (int(legs["approach"][event + 1]), since + int(leg["least"])),
            *((int(board.problem.gates["lane"][gate]), since) for gate in legs["gate"][event : event + 2] if gate),
        ]:
            if lane != NONE:
                found = find_occupants(board.problem, board.arrays, board.workspace, lane, start, ends)
                owners += board.workspace.near["owner"][:found].tolist()
        return since, until, owners

    def _nearest(self, number: int, side: int) -> int | None:
        """The closest time for the anchor beyond one of its limits, by doubling the distance and then halving it."""
        own, step = self.board.problem.trains[number], self.scenario.resolution
        limit = int(own["latest"]) // step * step if side > 0 else round_up(int(own["earliest"]), step)

        def open_within(near: int, far: int) -> bool:
            first, last = sorted((limit + side * near * step, limit + side * far * step))
            return abs(first) < limits.TIME and self.board.least_loss(number, earliest=first, latest=last) is not None

        shut, reach, most = 0, max(1, 900 // step), DAY // step
        while not open_within(shut + 1, reach):
            if reach >= most:
                return None
            shut, reach = reach, min(2 * reach, most)
        if own["earliest"] <= own["wish"] <= own["latest"]:
            # The nearest time with max_wait left aside is mostly the answer, and no time nearer than it can be.
            first, last = sorted((limit + side * (shut + 1) * step, limit + side * reach * step))
            self.board.search_once(
                number, earliest=first, latest=last, wait=0, shift_early=1, shift_late=1, priced=False
            )
            least = side * (int(self.board.draft["time"][own["anchor"]]) - limit) // step
            shut, reach = (least - 1, least) if open_within(least, least) else (least, reach)
        while reach - shut > 1:
            middle = (shut + reach) // 2
            shut, reach = (shut, middle) if open_within(shut + 1, middle) else (middle, reach)
        return limit + side * reach * step

"""Which duty follows which. Duties and the waits between them fill a whole number of periods, one for each locomotive,
so the fewest locomotives is an assignment of least waiting."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

Array = NDArray[Any]

NO_WAY = 10**9
_EXACT_UP_TO = 40
_SECONDS = 10


class Servicing(NamedTuple):
    every: int
    takes: int
    possible: Array
    """For each duty, whether it ends at a depot."""


class Links(NamedTuple):
    following: Array
    waits: Array
    serviced: Array
    optimal: bool


@dataclass
class DutyAssignment:
    starts: Array
    ends: Array
    light: Array
    """[duty, next duty]: the light run between them."""
    turnaround: int
    period: int
    servicing: Servicing | None = None

    def waits(self, serviced: Array) -> Array:
        need = self.light + (self.turnaround + serviced * (self.servicing.takes if self.servicing else 0))[:, None]
        return np.asarray(need + (self.starts[None, :] - self.ends[:, None] - need) % self.period)

    def fleet(self, links: Links) -> int:
        return int((self.ends - self.starts + links.waits).sum() // self.period)

    def assign(self, serviced: Array) -> Links:
        """Among the least waiting, the least light running; and then first in, first out, which evens the waits."""
        waits = self.waits(serviced)
        rows, following = linear_sum_assignment(
            waits + self.light / 256 / len(waits) + (waits / self.period) ** 2 * 1e-4
        )
        return Links(following, waits[rows, following], serviced, True)

    def solve(self) -> Links | None:
        """None if no roster keeps to the servicing."""
        links = least = self.assign(np.zeros(len(self.starts), np.bool_))
        if self.servicing is None:
            return links
        while True:
            roomy = self.servicing.possible & (
                self.waits(self.servicing.possible)[range(len(links.waits)), links.following] == links.waits
            )
            found, missing = self._services(links, roomy, self.servicing)
            if not missing or min(missing) < 0:
                break
            links = self.assign(links.serviced | np.isin(range(len(roomy)), missing))
        best = None if missing else links._replace(serviced=found, optimal=self.fleet(links) == self.fleet(least))
        if (best and best.optimal) or len(self.starts) > _EXACT_UP_TO:
            return best
        return self._exactly(self.servicing) or best

    def _services(self, links: Links, roomy: Array, servicing: Servicing) -> tuple[Array, list[int]]:
        """As late as will do, in the waits that have room; and after which duties room must be made, or -1."""
        found, missing = np.zeros_like(roomy), []
        for ring in cycles(links.following):
            chances = [place for place, duty in enumerate(ring) if roomy[duty]]
            if not chances:
                missing.append(
                    max(filter(servicing.possible.__getitem__, ring), key=links.waits.__getitem__, default=-1)
                )
                continue
            ring = ring[chances[0] + 1 :] + ring[: chances[0] + 1]
            while ring:
                spans = np.cumsum((self.ends - self.starts + links.waits)[ring]) - links.waits[ring]
                due = [
                    duty
                    for duty, span in zip(ring, spans, strict=True)
                    if span <= servicing.every and servicing.possible[duty]
                ]
                chosen = next((duty for duty in reversed(due) if roomy[duty]), due[-1] if due else -1)
                missing += [chosen] * (chosen < 0 or not roomy[chosen])
                found[chosen], ring = True, ring[ring.index(chosen) + 1 :] if chosen >= 0 else []
        return found, missing

    def _exactly(self, servicing: Servicing) -> Links | None:
        from ortools.sat.python import cp_model

        model, count, takes = cp_model.CpModel(), len(self.starts), (self.ends - self.starts).tolist()
        if max(takes) > servicing.every:
            return None
        since = [model.new_int_var(own, servicing.every, "") for own in takes]
        waits, arcs = [self.waits(np.full(count, serviced)).tolist() for serviced in (0, 1)], {}
        for first, second in np.argwhere(self.light < NO_WAY).tolist():
            for serviced in range(1 + servicing.possible[first]):
                arcs[first, second, serviced] = chosen = model.new_bool_var("")
                if not serviced:
                    model.add(since[second] >= since[first] + waits[0][first][second] + takes[second]).only_enforce_if(
                        chosen
                    )
        for duty in range(count):
            for end in (0, 1):
                model.add_exactly_one(chosen for arc, chosen in arcs.items() if arc[end] == duty)
        fleet = model.new_int_var(1, 20 * count, "")
        model.add(
            sum(waits[c][a][b] * chosen for (a, b, c), chosen in arcs.items()) + sum(takes) == fleet * self.period
        )
        model.minimize(
            fleet * count * self.period
            + sum((int(self.light[a, b]) + c) * chosen for (a, b, c), chosen in arcs.items())
        )
        solver = cp_model.CpSolver()
        solver.parameters.max_time_in_seconds, solver.parameters.num_workers = _SECONDS, 2
        solver.parameters.catch_sigint_signal = False
        if (status := solver.solve(model)) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return None
        taken = np.array([arc for arc, chosen in arcs.items() if solver.value(chosen)])
        return Links(
            taken[:, 1], np.array([waits[c][a][b] for a, b, c in taken]), taken[:, 2] > 0, status == cp_model.OPTIMAL
        )


def cycles(following: Array) -> Iterator[list[int]]:
    seen: set[int] = set()
    for first in range(len(following)):
        ring, duty = [], first
        while duty not in seen:
            seen.add(duty)
            ring.append(duty)
            duty = int(following[duty])
        if ring:
            yield ring

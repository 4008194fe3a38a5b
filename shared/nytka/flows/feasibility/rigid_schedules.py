"""Trying whether rigid schedules fit the timetable. A rigid schedule gives a steady flow the same paths every day."""

from collections.abc import Sequence

from nytka.flows.nodes import Nodes
from nytka.flows.plan import FlowParameters
from nytka.flows.results import TrainFlow
from nytka.flows.trains import freight_train
from nytka.model import Timetable, Train
from nytka.model.clock import DAY
from nytka.paths.incremental import IncrementalSolution

_LEEWAY_S = 1800
"""How far a train may be from its evenly spaced time."""
_PHASES = 4
"""The number of times that are tried for a schedule's first departure."""


def thread_rigid_schedules(
    nodes: Nodes, terms: FlowParameters, flows: Sequence[TrainFlow], timetable: Timetable
) -> list[TrainFlow]:
    """Return the flows with `threaded` set to the number of their rigid trains that fit.

    The flows are threaded in the given order, each around those before it. No path of the timetable moves.
    """
    solution = IncrementalSolution(nodes.scenario)
    solution.load_kernels()
    for path in timetable.paths:
        number = solution.encoding.number[path.train]
        solution.load_draft(number, path)
        solution.place(number)
    rigid_terms = terms.model_copy(update={"leeway": _LEEWAY_S})
    threaded_flows = []
    for index, flow in enumerate(flows):
        schedules = [_even_schedule(nodes, rigid_terms, flow, index, phase) for phase in range(_PHASES)]
        best = max(schedules, key=lambda trains: _count_fitting(solution, trains))
        threaded_flows.append(flow.model_copy(update={"threaded": len(_thread(solution, best))}))
    return threaded_flows


def _even_schedule(nodes: Nodes, terms: FlowParameters, flow: TrainFlow, flow_index: int, phase: int) -> list[Train]:
    """Return a flow's rigid trains, evenly spaced from the first departure that the phase selects."""
    route = nodes.in_full(flow.route)
    spacing = DAY // max(1, flow.rigid)
    start = spacing * phase // _PHASES
    return [
        freight_train(
            nodes, terms, f"rigid schedule {flow_index} {phase} {position}", route, start + position * spacing
        )
        for position in range(flow.rigid)
    ]


def _thread(solution: IncrementalSolution, trains: list[Train]) -> list[int]:
    """Give a path to each train that fits, and return the numbers that those have in the solution."""
    placed = []
    for train in trains:
        number = solution.add_train(train)
        if solution.cheapest(number) is not None:
            solution.place(number)
            placed.append(number)
    return placed


def _count_fitting(solution: IncrementalSolution, trains: list[Train]) -> int:
    """Return how many of the trains fit together, and leave none of their paths in the solution."""
    placed = _thread(solution, trains)
    for number in placed:
        solution.remove(number)
    return len(placed)

"""Whether the strong and steady flows' rigid schedules can be threaded."""

from collections.abc import Sequence

from nytka.flows.nodes import Nodes
from nytka.flows.plan import FlowParameters
from nytka.flows.results import TrainFlow
from nytka.flows.trains import freight_train
from nytka.model import Timetable, Train
from nytka.model.clock import DAY
from nytka.paths.incremental import IncrementalSolution

_LEEWAY_S = 1800
_PHASES = 4


def with_schedules(
    nodes: Nodes, terms: FlowParameters, flows: Sequence[TrainFlow], timetable: Timetable
) -> list[TrainFlow]:
    """The strongest first, each evenly spaced to within half an hour. No path of the timetable moves."""
    board = IncrementalSolution(nodes.scenario)
    board.load_kernels()
    for path in timetable.paths:
        board.load_draft(board.encoding.number[path.train], path)
        board.place(board.encoding.number[path.train])
    found = []
    for index, flow in enumerate(flows):
        route, spacing = nodes.in_full(flow.route), DAY // max(1, flow.rigid)
        tight = terms.model_copy(update={"leeway": _LEEWAY_S})
        schedules = [
            [
                freight_train(nodes, tight, f"rigid schedule {index} {phase} {own}", route, start + own * spacing)
                for own in range(flow.rigid)
            ]
            for phase, start in enumerate(spacing * phase // _PHASES for phase in range(_PHASES))
        ]
        best = max(schedules, key=lambda trains: _lay(board, trains, keep=False))
        found.append(flow.model_copy(update={"threaded": _lay(board, best, keep=True)}))
    return found


def _lay(board: IncrementalSolution, trains: list[Train], keep: bool) -> int:
    placed = []
    for train in trains:
        if board.cheapest(number := board.add_train(train)) is not None:
            board.place(number)
            placed.append(number)
    for number in () if keep else placed:
        board.remove(number)
    return len(placed)

"""Finding where the matrices of neighbouring nodes do not agree.

Through trains may well be formed or broken up at a node, so these are warnings for the planner to judge.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence

from nytka.flows.plan import MatrixElement
from nytka.flows.results import Ends, MatrixMismatch
from nytka.messages import message

_ROUNDING_ERROR = 1e-6


def find_mismatches(
    elements: Sequence[MatrixElement], region: Collection[str] | None, names: Mapping[str, str]
) -> Iterator[MatrixMismatch]:
    """Yield the nodes that lack a matrix, then those where through trains start, and then those where they all end.

    Args:
        elements: The matrices' elements.
        region: The stations whose matrices are expected, or None for all.
        names: The name to show for each station that has one.
    """
    # A section's through trains, according to the matrix at its start and to the matrix at its end.
    sent: dict[Ends, float] = defaultdict(float)
    received: dict[Ends, float] = defaultdict(float)
    nodes_with_matrix = {element.via for element in elements}
    neighbours_of_missing: dict[str, set[str]] = defaultdict(set)
    for element in elements:
        if element.kind == "through" and element.from_ and element.to:
            received[element.from_, element.via] += element.trains
            sent[element.via, element.to] += element.trains
            for neighbour in (element.from_, element.to):
                if neighbour not in nodes_with_matrix:
                    neighbours_of_missing[neighbour].add(element.via)

    for node, neighbours in sorted(neighbours_of_missing.items()):
        if len(neighbours) > 1 and (region is None or node in region):
            warning = message(
                "flows.matrix_missing",
                "{node} lies between nodes with through trains, and has no matrix.",
                node=names.get(node, node),
            )
            yield MatrixMismatch(node, min(neighbours), warning)

    surpluses = [ends for ends, trains in received.items() if ends in sent and trains > sent[ends] + _ROUNDING_ERROR]
    for origin, node in sorted(surpluses):
        warning = message(
            "flows.trains_start_at_neighbour",
            "{node} passes on {received:g} trains from {origin}, which passes on only {sent:g} towards it. "
            "The rest start there.",
            node=names.get(node, node),
            origin=names.get(origin, origin),
            received=received[origin, node],
            sent=sent[origin, node],
        )
        yield MatrixMismatch(node, origin, warning)

    nodes_with_through_trains = {node for _, node in received}
    for origin, node in sorted(sent.keys() - received.keys()):
        if node in nodes_with_through_trains:
            warning = message(
                "flows.trains_end_at_node",
                "{origin} passes on {sent:g} trains to {node}, whose matrix passes none of them on. They end there.",
                node=names.get(node, node),
                origin=names.get(origin, origin),
                sent=sent[origin, node],
            )
            yield MatrixMismatch(node, origin, warning)

"""Comparing the calculations of two variants."""

from nytka.flows.plan import Kind
from nytka.flows.results import Calculation, Route
from nytka.model.values import Value


class Difference(Value):
    """An assignment whose number of paths differs between two calculations."""

    route: Route
    kind: Kind
    before: int
    after: int


class FlowComparison(Value):
    """How one calculation differs from another."""

    differences: list[Difference]
    """The assignments that differ, with the largest change first."""
    unchanged: int
    """The number of assignments that are the same in both."""
    totals: dict[str, tuple[float, float]]
    """Each total that both calculations have, before and after."""


def compare(before: Calculation, after: Calculation) -> FlowComparison:
    """Return how the assignments and totals of `after` differ from those of `before`."""
    old_paths, new_paths = _paths_by_assignment(before), _paths_by_assignment(after)
    assignments = sorted(old_paths | new_paths)
    differences = [
        Difference(
            route=route, kind=kind, before=old_paths.get((route, kind), 0), after=new_paths.get((route, kind), 0)
        )
        for route, kind in assignments
        if old_paths.get((route, kind)) != new_paths.get((route, kind))
    ]
    old_totals, new_totals = _totals(before), _totals(after)
    return FlowComparison(
        differences=sorted(differences, key=lambda difference: -abs(difference.after - difference.before)),
        unchanged=len(assignments) - len(differences),
        totals={name: (old_totals[name], new_totals[name]) for name in old_totals if name in new_totals},
    )


def _paths_by_assignment(calculation: Calculation) -> dict[tuple[Route, Kind], int]:
    return {(assignment.route, assignment.kind): assignment.paths for assignment in calculation.table.assignments}


def _totals(calculation: Calculation) -> dict[str, float]:
    """Return the paths and their kilometres, and the design month's figures if a year was calculated."""
    assignments = calculation.table.assignments
    totals = {
        "paths": sum(assignment.paths for assignment in assignments),
        "path_km": round(sum(assignment.paths * (assignment.km or 0) for assignment in assignments), 1),
    }
    if calculation.year:
        design_month = calculation.year.months[calculation.year.design_month - 1]
        totals |= design_month.model_dump(exclude={"month"})
    return totals

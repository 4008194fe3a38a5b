"""Two calculations side by side."""

from nytka.flows.plan import Kind
from nytka.flows.results import Calculation, Route
from nytka.model.values import Value


class Difference(Value):
    """An assignment whose paths differ."""

    route: Route
    kind: Kind
    before: int
    after: int


class FlowComparison(Value):
    """How a calculation differs from another."""

    differences: list[Difference]
    unchanged: int
    totals: dict[str, tuple[float, float]]
    """Before and after."""


def compare(before: Calculation, after: Calculation) -> FlowComparison:
    old, new = ({(own.route, own.kind): own.paths for own in side.table.assignments} for side in (before, after))
    differences = [
        Difference(route=key[0], kind=key[1], before=old.get(key, 0), after=new.get(key, 0))
        for key in sorted(old | new)
        if old.get(key) != new.get(key)
    ]
    first, second = _totals(before), _totals(after)
    return FlowComparison(
        differences=sorted(differences, key=lambda own: -abs(own.after - own.before)),
        unchanged=len(old | new) - len(differences),
        totals={name: (first[name], second[name]) for name in first if name in second},
    )


def _totals(found: Calculation) -> dict[str, float]:
    rows = found.table.assignments
    totals = {
        "paths": sum(own.paths for own in rows),
        "path_km": round(sum(own.paths * (own.km or 0) for own in rows), 1),
    }
    if found.year:
        month = found.year.months[found.year.design_month - 1]
        totals |= month.model_dump(exclude={"month"})
    return totals

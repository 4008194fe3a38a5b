"""Converting a scenario's costs to the integers that the engine adds up."""

from math import floor, log10

from nytka.model import Scenario
from nytka.model.clock import HOUR
from nytka.paths.baseline import Baseline

# These limits on the engine's costs keep every sum within 64 bits.
_MAX_RATE = 1e9
_MAX_SINGLE_COST = 2**50
_MAX_TOTAL_REJECT_COST = 1e18
_MAX_DECIMALS = 6
_FORBIDDING_COST = 16 * _MAX_SINGLE_COST
_MAX_TOTAL_FORBIDDING_COST = 2**60


class CostScale:
    """The conversion of a scenario's costs to the engine's integers, by a power of ten."""

    def __init__(self, scenario: Scenario, baseline: Baseline | None) -> None:
        classes = scenario.classes
        rates = [max(class_.wait_cost, class_.late_cost, class_.shift_cost) for class_ in classes.values()]
        if baseline:
            rates += [baseline.rate(scenario, train) for train in scenario.trains]
        reject_costs = [classes[train.class_].reject_cost * HOUR for train in scenario.trains]
        largest_factor = min(
            _MAX_RATE / max([1, *rates]),
            _MAX_TOTAL_REJECT_COST / max(1, sum(reject_costs)),
            _MAX_SINGLE_COST / max([1, *reject_costs]),
        )
        self.factor = float(10.0 ** min(_MAX_DECIMALS, floor(log10(largest_factor))))

    def rate(self, hourly_cost: float) -> int:
        """Return the engine's cost per second for a cost per hour."""
        return round(hourly_cost * self.factor)

    def cost(self, cost: float) -> int:
        """Return the engine's cost for one that is paid once."""
        return min(round(cost * self.factor * HOUR), _MAX_SINGLE_COST)


def forbidding_cost(train_count: int) -> int:
    """Return a cost that outweighs any saving, as far as that many trains can all have it without an overflow."""
    return min(_FORBIDDING_COST, _MAX_TOTAL_FORBIDDING_COST // max(1, train_count))

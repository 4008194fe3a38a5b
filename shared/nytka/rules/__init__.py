"""The conflict checker and the cost. Nothing here knows of the engine, so that it can catch the engine's mistakes."""

from nytka.rules.checker import Verdict, check
from nytka.rules.cost import Cost
from nytka.rules.faults import Fault

__all__ = ["Cost", "Fault", "Verdict", "check"]

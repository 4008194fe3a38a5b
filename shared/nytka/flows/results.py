"""What a flow plan comes to. Wagons and trains are for a day."""

from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Field

from nytka.flows.plan import Kind, MatrixElement
from nytka.model import Train
from nytka.model.values import Value
from nytka.revisions.allocation import AS_IN_FILES

Route = tuple[str, ...]
Ends = tuple[str, str]


@dataclass(slots=True)
class Assignment:
    """Paths over one chain of nodes."""

    variant: str | None
    from_code: str
    from_name: str
    to_code: str
    to_name: str
    kind: Kind
    paths: int
    heavy: int
    route: Route
    length: int
    km: float | None


@dataclass(slots=True)
class CapacityCut:
    """Paths that a section's limit took from an assignment."""

    route: Route
    kind: Kind
    wanted: int
    kept: int
    section: Ends


@dataclass(slots=True)
class MatrixMismatch:
    """Two nodes' matrices do not agree."""

    node: str
    neighbour: str
    message: str


class FlowTable(Value):
    """The assignments, and what was noticed on the way."""

    assignments: list[Assignment]
    cuts: list[CapacityCut]
    gaps: list[MatrixMismatch]
    handed_on: list[tuple[Route, Route, int]]
    """Where renumbering has parted a chain: the route to there, the route on, and its paths."""


class MonthFigures(Value):
    """One month's work."""

    month: int
    offered: float
    carried: float
    train_km: float
    locomotives: float
    wagons_needed: float
    turnaround_days: float
    empty_share: float
    """Of the wagon-kilometres."""


class SectionLoad(Value):
    """One section, one way."""

    month: int
    section: Ends
    trains: float
    loaded: float
    empty: float
    allowance: int
    """In paths."""
    regions: Ends | None = None
    """At a boundary: the region that hands over, and the one that takes."""


class Diversion(Value):
    """Trains that go round."""

    month: int
    usual: Route
    route: Route
    trains: float


class Shortfall(Value):
    """Wagons that cannot be carried."""

    month: int
    ends: Ends
    kind: str | None = None
    wagons: float
    limits: list[str]


class TrainFlow(Value):
    """Trains that are made up at one station for another."""

    route: Route
    """The usual one."""
    by_month: list[float]
    variation: float
    rigid: int = 0
    """The trains that could have a rigid schedule of their own."""
    threaded: int = 0
    """How many of those fit the timetable, evenly spaced."""


class AnnualResult(Value):
    """Whether the year's flows can be carried."""

    design_month: int
    months: list[MonthFigures]
    sections: list[SectionLoad]
    diversions: list[Diversion]
    shortfalls: list[Shortfall]
    train_flows: list[TrainFlow]
    matrix: list[Annotated[MatrixElement, AS_IN_FILES]]
    """Of the design month."""


class SharedPath(Value):
    """One path, and the trains that take it on their own days."""

    trains: list[str]
    route: Route
    stops: Route
    """Where one of them starts or ends."""
    km: float
    days: str
    earliest: int
    latest: int


class Sharing(Value):
    """The paths of the trains that do not run daily."""

    paths: list[SharedPath]
    km: float
    km_apart: float
    """If each train had a path of its own."""
    optimal: bool


class GroupTrain(Value):
    """One train of a route."""

    route: str
    number: int
    """Among its route's, from 1."""
    calls: list[tuple[str, int, int]]
    """Station, arrival and departure."""


class GroupTransfer(Value):
    """A group's way from one train to another. Trains go by their positions."""

    exchange: int
    feeder: int
    onward: int
    station: str
    wait: int


class GroupSchedule(Value):
    """When the group trains run."""

    method: Literal["genetic", "exact"]
    trains: list[GroupTrain]
    swaps: list[GroupTransfer]
    wagon_hours: float
    optimal: bool = False


class Calculation(Value):
    """Every step's result. A step for which the plan has no rows is left out."""

    year: AnnualResult | None = None
    matrix: list[Annotated[MatrixElement, AS_IN_FILES]]
    """As it was chained, with the corrections."""
    table: FlowTable
    sharing: Sharing | None = None
    groups: GroupSchedule | None = None
    names: dict[str, str] = Field(default_factory=dict)
    regions: dict[str, str] = Field(default_factory=dict)


class PathOrder(Value):
    """A train to ask a path for."""

    purpose: str
    """What stays the same from one issue to the next."""
    kind: Literal["through", "heavy", "section", "shared", "group"]
    route: Route
    """Of its assignment."""
    train: Annotated[Train, AS_IN_FILES]

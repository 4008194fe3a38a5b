"""The results of a flow plan. Numbers of wagons, trains and paths are for one day."""

from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Field

from nytka.flows.plan import Kind, MatrixElement
from nytka.groups.results import GroupSchedule as GroupSchedule
from nytka.groups.results import GroupTrain as GroupTrain
from nytka.groups.results import GroupTransfer as GroupTransfer
from nytka.messages.fields import Text
from nytka.model import Train
from nytka.model.values import Value
from nytka.revisions.allocation import AS_IN_FILES

Route = tuple[str, ...]
"""Station ids in running order."""
Ends = tuple[str, str]
"""The first and the last station of a section or a flow, in the direction of travel."""
Handover = tuple[Route, Route, int]
"""The route to a renumbering station, the route on from it, and the number of paths that continue."""


@dataclass(slots=True)
class Assignment:
    """The paths that are needed over one chain of nodes.

    `heavy` of the `paths` are for heavy trains, and `length` is the number of sections.
    """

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
    """An assignment that kept fewer paths than it wanted, because of a section's limit."""

    route: Route
    kind: Kind
    wanted: int
    kept: int
    section: Ends


@dataclass(slots=True)
class MatrixMismatch:
    """A warning that the matrices of two neighbouring nodes do not agree."""

    node: str
    neighbour: str
    message: Text


class FlowTable(Value):
    """The table of assignments, with what was cut from it and the warnings about its matrices."""

    assignments: list[Assignment]
    cuts: list[CapacityCut]
    gaps: list[MatrixMismatch]
    handed_on: list[Handover]
    """Where renumbering has split a chain: the route to there, the route on, and the number of paths."""


class MonthFigures(Value):
    """The work of an average day in one month."""

    month: int
    offered: float
    """The loaded wagons that are to be sent."""
    carried: float
    """The loaded wagons that can be sent."""
    train_km: float
    locomotives: float
    wagons_needed: float
    turnaround_days: float
    """A wagon's time from one loading to the next."""
    empty_share: float
    """The share of the wagon-kilometres that is run empty."""


class SectionLoad(Value):
    """The traffic over one section in one direction and month."""

    month: int
    section: Ends
    trains: float
    loaded: float
    """The loaded wagons."""
    empty: float
    """The empty wagons."""
    allowance: int
    """The freight paths that the section has room for."""
    regions: Ends | None = None
    """At a boundary, the region that hands the trains over and the one that takes them."""


class Diversion(Value):
    """Trains that take another route than their usual one."""

    month: int
    usual: Route
    route: Route
    trains: float


class Shortfall(Value):
    """Wagons of one flow that cannot be carried."""

    month: int
    ends: Ends
    kind: str | None = None
    wagons: float
    limits: list[Text]
    """What holds them back."""


class TrainFlow(Value):
    """The trains that are formed at one station for another."""

    route: Route
    """Their usual route."""
    by_month: list[float]
    """The trains a day in each month, from January."""
    variation: float
    """The standard deviation of the months, divided by their mean."""
    rigid: int = 0
    """The trains that could have a rigid schedule of their own."""
    threaded: int = 0
    """How many of those fit the timetable, evenly spaced."""


class AnnualResult(Value):
    """How far the year's flows can be carried, and by which trains."""

    design_month: int
    """The month for which paths are drawn."""
    months: list[MonthFigures]
    sections: list[SectionLoad]
    diversions: list[Diversion]
    shortfalls: list[Shortfall]
    train_flows: list[TrainFlow]
    matrix: list[Annotated[MatrixElement, AS_IN_FILES]]
    """The nodes' matrices in the design month."""


class SharedPath(Value):
    """One path, and the trains that take it on their own days."""

    trains: list[str]
    route: Route
    stops: Route
    """The stations on the way where one of the trains starts or ends."""
    km: float
    days: str
    """The weekdays on which the path is used."""
    earliest: int
    """The earliest departure that suits all of the trains."""
    latest: int
    """The latest departure that suits all of the trains."""


class Sharing(Value):
    """The paths of the trains that do not run daily."""

    paths: list[SharedPath]
    km: float
    """The length of all the paths."""
    km_apart: float
    """What that length would be if each train had a path of its own."""
    optimal: bool
    """Whether it is proven that no sharing has fewer kilometres."""


class Calculation(Value):
    """The result of every step of a flow plan. A step for which the plan has no rows is left out."""

    year: AnnualResult | None = None
    matrix: list[Annotated[MatrixElement, AS_IN_FILES]]
    """The matrices that were chained: the design month's, with the plan's corrections."""
    table: FlowTable
    sharing: Sharing | None = None
    groups: GroupSchedule | None = None
    names: dict[str, str] = Field(default_factory=dict)
    """The name of each station that has one, by its id."""
    regions: dict[str, str] = Field(default_factory=dict)
    """The region of each station that has one, by its id."""


class PathOrder(Value):
    """A train for which the flow plan requests a path."""

    purpose: str
    """A key that stays the same from one issue to the next, for as long as the same kind of train is wanted."""
    kind: Literal["through", "heavy", "section", "shared", "group"]
    route: Route
    """The route of its assignment."""
    train: Annotated[Train, AS_IN_FILES]

"""The input of a flow plan. Each list in it is a sheet of its workbook, and each item is a row."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from nytka.groups.inputs import Exchange as Exchange
from nytka.groups.inputs import GroupRoute as GroupRoute
from nytka.groups.inputs import GroupStop as GroupStop
from nytka.model.clock import DAY, HOUR
from nytka.model.values import Amount, Duration, Factor, Id, Name, Time, Value, Weekdays, Whole, keyword

MAX_ELEMENTS = 1_000_000
"""The most rows of a sheet that grows with the network."""
MAX_ROWS = 20_000
"""The most rows of a sheet that describes the year's traffic."""
MONTHS_IN_YEAR = 12

Kind = Annotated[Literal["through", "section"], BeforeValidator(keyword)]
"""A through train passes nodes without being sorted. A section train runs from one node to the next."""
Month = Annotated[Whole, Field(ge=1, le=MONTHS_IN_YEAR)]
Share = Annotated[Factor, Field(le=1)]
Positive = Annotated[Amount, Field(ge=1, le=100_000)]


class FlowParameters(Value):
    """The norms and choices that hold for a whole flow plan. The defaults are illustrative."""

    name: Name | None = None
    """The name of the calculation variant."""
    year: Annotated[Whole, Field(ge=1800, le=2999)] | None = None
    """The year that is planned."""
    train_class: Id | None = None
    """The class of the freight trains. By default it is the class that is threaded last."""
    region: Id | None = None
    """The region whose matrices are chained. By default the whole network's are."""
    month: Month | None = None
    """The design month, for which paths are drawn. By default it is the busiest."""
    train_mass_t: Positive = 4000
    """The most gross tonnes in a train."""
    train_wagons: Positive = 57
    """The most wagons in a train."""
    tare_t: Positive = 24
    """The mass of an empty wagon."""
    load_t: Amount = 60
    """The load of a wagon, unless its flow gives another."""
    wagon_length_m: Positive = 14
    train_km_cost: Positive = 1
    locomotives: Amount | None = None
    """The size of the locomotive fleet. By default there is no limit."""
    engine_turn: Duration = 2 * HOUR
    """A locomotive's time between two trains."""
    loading: Duration = DAY
    """A wagon's time at each end of its loaded run."""
    sorting: Duration = 8 * HOUR
    """A wagon's time wherever it changes trains."""
    running_factor: Annotated[Factor, Field(ge=1)] = 1.3
    """A train's time over a section, with its waits, divided by its pure running time."""
    measure: bool = False
    """Whether to find each section's allowance by threading paths, rather than by removal coefficients."""
    removal: Factor | None = None
    """The freight paths that one passenger train takes: by default 1.3 on single track, and 2 on double."""
    reserve: Share = 0.15
    """The share of each section's capacity that is kept free."""
    unevenness: Annotated[Factor, Field(le=10)] = 0
    """The share of extra paths for days that are busier than the average."""
    path_cost: Annotated[Amount, Field(ge=0.01)] | None = None
    """The cost of keeping one more path for a day. With `train_hour_cost`, paths are added for as long as they pay."""
    train_hour_cost: Amount | None = None
    """The cost of an hour that a formed train waits for its path."""
    heavy_share: Share = 0
    """The share of each through assignment's paths that is for heavy trains."""
    heavy_length_m: Amount | None = None
    """The length of a heavy train. By default it is that of the other trains."""
    rigid_trains: Annotated[Whole, Field(ge=1)] = 1
    """The least trains a day, in every month, of a flow with a rigid schedule."""
    rigid_variation: Share = 0.15
    """The most that such a flow's months may vary: their standard deviation divided by their mean."""
    node_stop: Duration = 1800
    """A through train's stop at a technical station, and the least time to hand a train on there."""
    leeway: Annotated[Duration, Field(le=DAY // 2)] = 2 * HOUR
    """How far from its wished time a path may be."""


class Node(Value):
    """What the plan knows about a station beyond what the scenario says."""

    station: Id
    name: Name | None = None
    code: Id | None = None
    """The station's ESR code. By default it is the station's id."""
    region: Id | None = None
    renumbering: bool = False
    """Whether all trains get new numbers here, so that assignments end here."""
    most_trains: Amount | None = None
    """The most trains that the station can receive in a day."""


class StationPair(Value):
    """A row that is about two stations."""

    from_: Id = Field(alias="from")
    to: Id


class WagonFlow(StationPair):
    """The loaded wagons that go from one station to another."""

    wagons: Annotated[Amount, Field(le=10**8)]
    """The number of wagons in the year."""
    kind: Id | None = None
    """The kind of wagon. An empty wagon goes back to load wherever its kind is wanted."""
    load_t: Annotated[Amount, Field(le=1000)] | None = None
    """The load of one wagon."""


class MonthShare(Value):
    """A month's share of the year's wagons."""

    month: Month
    share: Factor
    """A fraction or a percentage."""
    kind: Id | None = None
    """The kind of wagon. A row without one holds for every kind that has no rows of its own."""


class Formation(Value):
    """A row of the formation plan: wagons at `station` that are bound for `destination` go in a train to `to`.

    Without such a row, they go the whole way in one train.
    """

    station: Id
    destination: Id
    to: Id


class SectionNorm(StationPair):
    """The norms of each section between two stations, in both directions."""

    most_paths: Annotated[Whole, Field(ge=0)] | None = None
    """The freight paths a day in each direction, in place of the calculated allowance."""
    train_mass_t: Positive | None = None
    train_wagons: Positive | None = None
    train_km_cost: Positive | None = None


class Period(StationPair):
    """Months of engineering works, or of heavier passenger traffic, between two stations."""

    months: tuple[Month, ...] = Field(min_length=1, max_length=24)
    works: Annotated[Duration, Field(le=DAY)] = 0
    """How long the line is closed each day."""
    passenger: Annotated[Amount, Field(le=1000)] = 0
    """The extra passenger trains a day in each direction."""


class MatrixElement(Value):
    """An element of a node's matrix: the trains a day that come from one neighbour and leave for another."""

    from_: Id | None = Field(default=None, alias="from")
    """The neighbour that they come from. It is absent for section trains that are formed at the node."""
    via: Id
    """The node."""
    to: Id | None = None
    """The neighbour that they leave for. It is absent for section trains that end at the node."""
    kind: Kind
    trains: Annotated[Amount, Field(le=1440)]


class NonDailyTrain(StationPair):
    """A train that does not run daily, and so may share a path with others."""

    id: Id
    days: Weekdays
    via: tuple[Id, ...] = Field(default=(), max_length=50)
    """Stations that it must pass, in order."""
    earliest: Time = 0
    """Its earliest departure."""
    latest: Time = DAY - 1
    """Its latest departure."""


class FlowPlan(Value):
    """The input of one calculation variant. Any part may be left out."""

    format: Literal["nytka-flow-plan/1"] = "nytka-flow-plan/1"
    """The name and version of the file format."""
    terms: FlowParameters = FlowParameters()
    """The norms and choices for the whole plan."""
    nodes: tuple[Node, ...] = Field(default=(), max_length=MAX_ELEMENTS)
    """Stations' codes, regions and limits."""
    wagon_flows: tuple[WagonFlow, ...] = Field(default=(), max_length=MAX_ROWS)
    """The year's loaded wagons."""
    months: tuple[MonthShare, ...] = Field(default=(), max_length=MAX_ROWS)
    """How the wagons are spread over the year. By default every day has as many."""
    formation: tuple[Formation, ...] = Field(default=(), max_length=MAX_ELEMENTS)
    """Where wagons are sorted into other trains."""
    sections: tuple[SectionNorm, ...] = Field(default=(), max_length=MAX_ELEMENTS)
    """The sections whose norms differ from those in `terms`."""
    periods: tuple[Period, ...] = Field(default=(), max_length=MAX_ROWS)
    """The months in which sections have less room."""
    matrix: tuple[MatrixElement, ...] = Field(default=(), max_length=MAX_ELEMENTS)
    """Elements of the nodes' matrices. Each replaces the same element that the wagon flows give, or adds to those."""
    specials: tuple[NonDailyTrain, ...] = Field(default=(), max_length=500)
    """The trains that do not run daily."""
    group_routes: tuple[GroupRoute, ...] = Field(default=(), max_length=60)
    """The routes of the group trains."""
    group_stops: tuple[GroupStop, ...] = Field(default=(), max_length=1000)
    """The stops of those routes."""
    exchanges: tuple[Exchange, ...] = Field(default=(), max_length=300)
    """Where groups of wagons change from one of those routes to another."""

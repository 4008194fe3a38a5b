"""What a flow plan is worked out from. Each list is a sheet of its workbook."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from nytka.model.clock import DAY, HOUR
from nytka.model.values import Amount, Duration, Factor, Id, Name, Time, Value, Weekdays, Whole, keyword

MOST_ELEMENTS = 1_000_000
MOST_ROWS = 20_000

Kind = Annotated[Literal["through", "section"], BeforeValidator(keyword)]
Month = Annotated[Whole, Field(ge=1, le=12)]
Share = Annotated[Factor, Field(le=1)]
Positive = Annotated[Amount, Field(ge=1, le=100_000)]


class FlowParameters(Value):
    """Norms and choices. The defaults are illustrative."""

    name: Name | None = None
    year: Annotated[Whole, Field(ge=1800, le=2999)] | None = None
    train_class: Id | None = None
    """By default, the one that is threaded last."""
    region: Id | None = None
    """Only this region's matrices are chained. By default, the whole network's."""
    month: Month | None = None
    """The one that paths are drawn for. By default, the busiest."""
    train_mass_t: Positive = 4000
    train_wagons: Positive = 57
    tare_t: Positive = 24
    load_t: Amount = 60
    wagon_length_m: Positive = 14
    train_km_cost: Positive = 1
    locomotives: Amount | None = None
    engine_turn: Duration = 2 * HOUR
    """A locomotive's time between two trains."""
    loading: Duration = DAY
    """A wagon's time at each end of its loaded run."""
    sorting: Duration = 8 * HOUR
    """A wagon's time wherever it changes trains."""
    running_factor: Annotated[Factor, Field(ge=1)] = 1.3
    """A train's time over a section, with its waits, against its pure running time."""
    measure: bool = False
    """Find each section's allowance by threading paths, and not by removal coefficients."""
    removal: Factor | None = None
    """The freight paths that one passenger train takes: by default 1.3 on single track, and 2 on double."""
    reserve: Share = 0.15
    unevenness: Annotated[Factor, Field(le=10)] = 0
    path_cost: Annotated[Amount, Field(ge=0.01)] | None = None
    """Of keeping one more path for a day. With `train_hour_cost`, paths are added for as long as they pay."""
    train_hour_cost: Amount | None = None
    heavy_share: Share = 0
    """Of each through assignment's paths."""
    heavy_length_m: Amount | None = None
    rigid_trains: Annotated[Whole, Field(ge=1)] = 1
    """The least trains a day, in every month, of a flow with a rigid schedule."""
    rigid_variation: Share = 0.15
    """The most that such a flow's months may vary: their deviation over their mean."""
    node_stop: Duration = 1800
    """A through train's stop at a technical station, and the least time to hand a train on there."""
    leeway: Annotated[Duration, Field(le=DAY // 2)] = 2 * HOUR
    """How far from its wished time a path may be."""


class Node(Value):
    """What is known of a station beyond the scenario."""

    station: Id
    name: Name | None = None
    code: Id | None = None
    """Its ESR code. By default, its id."""
    region: Id | None = None
    renumbering: bool = False
    """All trains get new numbers here, so assignments end."""
    most_trains: Amount | None = None
    """That it can receive in a day."""


class StationPair(Value):
    from_: Id = Field(alias="from")
    to: Id


class WagonFlow(StationPair):
    """Loaded wagons between two stations."""

    wagons: Annotated[Amount, Field(le=10**8)]
    """In the year."""
    kind: Id | None = None
    """An empty wagon goes back to load wherever its kind is wanted."""
    load_t: Annotated[Amount, Field(le=1000)] | None = None


class MonthShare(Value):
    """A month's part of the year's wagons."""

    month: Month
    share: Factor
    kind: Id | None = None


class Formation(Value):
    """Wagons at a station for a destination go in a train to `to`. With no such row, they go the whole way in one."""

    station: Id
    destination: Id
    to: Id


class SectionNorm(StationPair):
    """For each section between two stations, both ways."""

    most_paths: Annotated[Whole, Field(ge=0)] | None = None
    train_mass_t: Positive | None = None
    train_wagons: Positive | None = None
    train_km_cost: Positive | None = None


class Period(StationPair):
    """Months of works, or of heavier passenger traffic."""

    months: tuple[Month, ...] = Field(min_length=1, max_length=24)
    works: Annotated[Duration, Field(le=DAY)] = 0
    """Shut for so long each day."""
    passenger: Annotated[Amount, Field(le=1000)] = 0
    """More trains, each way."""


class MatrixElement(Value):
    """Of a node's matrix: trains a day that come from one neighbour, and leave for another."""

    from_: Id | None = Field(default=None, alias="from")
    """Absent for section trains that are made up at the node; likewise `to`, for those that end there."""
    via: Id
    to: Id | None = None
    kind: Kind
    trains: Annotated[Amount, Field(le=1440)]


class NonDailyTrain(StationPair):
    """A train that does not run daily."""

    id: Id
    days: Weekdays
    via: tuple[Id, ...] = Field(default=(), max_length=50)
    earliest: Time = 0
    """For its departure."""
    latest: Time = DAY - 1


class GroupRoute(Value):
    """Trains that carry groups of wagons along one route."""

    route: Id
    trains: Annotated[Whole, Field(ge=1, le=48)]
    least_interval: Annotated[Duration, Field(le=DAY)] = 60
    most_interval: Annotated[Duration, Field(le=DAY)] = DAY


class GroupStop(Value):
    """A route's ends and its exchange stations, in order."""

    route: Id
    station: Id
    least_dwell: Annotated[Duration, Field(le=DAY // 2)] = 0
    most_dwell: Annotated[Duration, Field(le=DAY // 2)] | None = None
    """By default, the least."""
    running: Duration | None = None
    """From its stop before. By default, from the scenario."""


class Exchange(StationPair):
    """Each train of one route leaves a group, which goes on by the next train of another."""

    station: Id
    wagons: Annotated[Whole, Field(ge=1, le=1000)] = 1
    least: Annotated[Duration, Field(le=DAY)] = 0
    """From the one's arrival to the other's departure."""
    most: Duration | None = None


class FlowPlan(Value):
    """A calculation variant's input. Any part may be left out."""

    format: Literal["nytka-flow-plan/1"] = "nytka-flow-plan/1"
    terms: FlowParameters = FlowParameters()
    nodes: tuple[Node, ...] = Field(default=(), max_length=MOST_ELEMENTS)
    wagon_flows: tuple[WagonFlow, ...] = Field(default=(), max_length=MOST_ROWS)
    months: tuple[MonthShare, ...] = Field(default=(), max_length=MOST_ROWS)
    formation: tuple[Formation, ...] = Field(default=(), max_length=MOST_ELEMENTS)
    sections: tuple[SectionNorm, ...] = Field(default=(), max_length=MOST_ELEMENTS)
    periods: tuple[Period, ...] = Field(default=(), max_length=MOST_ROWS)
    matrix: tuple[MatrixElement, ...] = Field(default=(), max_length=MOST_ELEMENTS)
    """Each replaces the same element that the wagon flows give, or adds to those."""
    specials: tuple[NonDailyTrain, ...] = Field(default=(), max_length=500)
    group_routes: tuple[GroupRoute, ...] = Field(default=(), max_length=60)
    group_stops: tuple[GroupStop, ...] = Field(default=(), max_length=1000)
    exchanges: tuple[Exchange, ...] = Field(default=(), max_length=300)

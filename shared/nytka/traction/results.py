"""The results of energy calculations: what paths use, and how they are driven."""

from nytka.model.values import Value


class PathEnergy(Value):
    """The energy that a path takes from the wire or the tank, on those of its segments that have profiles."""

    train: str
    traction: str
    km: float
    flat_out_kwh: float
    energy_kwh: float
    """The energy when the path's margin and stretch are spent on cruising and coasting."""
    saving_kwh: float
    fuel_kg: float | None = None


class Energy(Value):
    """The energy that one run of each train uses."""

    paths: list[PathEnergy]
    electricity_kwh: float
    fuel_kg: float
    saving_kwh: float
    left_out: int
    """The number of trains with no locomotive, or with no profile on their route."""


class Mark(Value):
    """A station's distance in metres from the start of a speed profile."""

    station: str
    m: float


class SpeedProfile(Value):
    """The speeds at which a path is driven most economically. Segments with no profile are left out."""

    train: str
    energy_kwh: float
    saving_kwh: float
    stations: list[Mark]
    points: list[tuple[float, float, float, float]]
    """Each point has the distance in metres, the speed and its limit in km/h, and the gradient in ‰."""

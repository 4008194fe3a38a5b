"""What paths use, and how they are driven."""

from nytka.model.values import Value


class PathEnergy(Value):
    """Over those of a path's segments that have profiles, from the wire or the tank."""

    train: str
    traction: str
    km: float
    flat_out_kwh: float
    energy_kwh: float
    """With its margin and its stretch spent on cruising and coasting."""
    saving_kwh: float
    fuel_kg: float | None = None


class Energy(Value):
    """Of one run of each train."""

    paths: list[PathEnergy]
    electricity_kwh: float
    fuel_kg: float
    saving_kwh: float
    left_out: int
    """Trains with no locomotive, or with no profile on their route."""


class Mark(Value):
    station: str
    m: float


class SpeedProfile(Value):
    """How a path is best driven. Segments with no profile are left out."""

    train: str
    energy_kwh: float
    saving_kwh: float
    stations: list[Mark]
    points: list[tuple[float, float, float, float]]
    """Metres, km/h, the limit, and the gradient in ‰."""

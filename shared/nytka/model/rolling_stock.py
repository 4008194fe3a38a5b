"""Locomotives, and what they haul."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from nytka.model.measures import Deceleration, Force, Length, Limit, Load, Mass, Speed
from nytka.model.validation import limits
from nytka.model.values import Duration, Factor, Id, Name, Value, Whole, keyword

Coefficient = Annotated[Factor, Field(le=50)]
Resistance = tuple[Coefficient, Coefficient, Coefficient]
"""a + bv + cv² in newtons for each kilonewton of weight, with v in km/h."""
Share = Annotated[Factor, Field(le=1)]


class Locomotive(Value):
    """A series of locomotives, or of multiple units."""

    name: Name | None = None
    traction: Annotated[Literal["electric", "diesel"], BeforeValidator(keyword)]
    mass_t: Mass
    length_m: Length
    max_kmh: Limit
    effort: tuple[tuple[Speed, Force], ...] = Field(min_length=1, max_length=1000)
    """[km/h, kN at the wheel], with the speeds rising."""
    rated_kmh: Limit | None = None
    """The lowest speed that it may keep up on a long climb. By default, that of its greatest power."""
    resistance: Resistance = (1.9, 0.01, 0.0003)
    efficiency: Annotated[Share, Field(ge=0.05)] | None = None
    """From the wire or the tank to the wheel: by default 0.85 or 0.3."""
    regeneration: Share = 0
    """Of its braking work, what goes back to the wire."""
    turnaround: Duration | None = None
    """Its least time between two trains. By default, the roster's."""
    areas: tuple[tuple[Id, ...], ...] = Field(default=(), max_length=1000)
    """The sections of each working area. A train changes locomotives where it stands between two."""
    service_every: Duration | None = None
    service_takes: Duration = 3600
    depots: tuple[Id, ...] = Field(default=(), max_length=limits.ROUTE)
    """Where it can be serviced. By default, anywhere."""


class Consist(Value):
    """A locomotive and its load."""

    locomotive: Id
    load_t: Load = 0
    """Gross, behind the locomotive."""
    locomotives: Annotated[Whole, Field(ge=1, le=4)] = 1
    wagons: Annotated[Literal["freight", "coaches"], BeforeValidator(keyword)] = "freight"
    wagon_t: Annotated[Mass, Field(ge=10, le=250)] | None = None
    """Of one four-axle wagon or coach, gross: by default 84 or 60."""
    length_m: Length | None = None
    """Of the whole train. By default, from the number of wagons."""
    max_kmh: Limit | None = None
    """By default 90 for wagons, and 160 for coaches."""
    braking: Deceleration | None = None
    """By default 0.225 m/s² for wagons, and 0.375 for coaches."""
    resistance: Resistance | None = None
    """Of the load. By default, by the formulas of the 1520 mm railways."""

    @property
    def each_wagon_t(self) -> float:
        return self.wagon_t or (84 if self.wagons == "freight" else 60)

    def length_with(self, locomotive: Locomotive) -> float:
        wagons = self.load_t / self.each_wagon_t * (14 if self.wagons == "freight" else 24.5)
        return self.length_m or round(self.locomotives * locomotive.length_m + wagons)


def _illustrative(traction: str, mass: int, length: int, top: int, start_kn: int, power_kw: int) -> Locomotive:
    """Held by adhesion at low speeds, and by its power above them."""
    effort = [
        (kmh, round(min(start_kn * (1 - kmh / 250), 3.6 * power_kw / max(1, kmh)))) for kmh in range(0, top + 1, 5)
    ]
    figures = {"traction": traction, "mass_t": mass, "length_m": length, "max_kmh": top, "effort": effort}
    return Locomotive.model_validate(figures | {"name": f"Illustrative {traction} locomotive of {power_kw:,} kW"})


BUNDLED = {
    "electric-freight": _illustrative("electric", 192, 33, 110, 620, 6200),
    "electric-passenger": _illustrative("electric", 126, 20, 160, 330, 4900),
    "diesel-freight": _illustrative("diesel", 276, 36, 100, 760, 3300),
    "diesel-passenger": _illustrative("diesel", 135, 22, 160, 320, 2300),
}
"""Any scenario may name these. Their figures are illustrative."""

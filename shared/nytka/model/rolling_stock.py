"""Locomotives, and what they haul."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from nytka.model.measures import Deceleration, Force, Length, Limit, Load, Mass, Speed
from nytka.model.validation import limits
from nytka.model.values import Duration, Factor, Id, Name, Value, Whole, keyword

Coefficient = Annotated[Factor, Field(le=50)]
Resistance = tuple[Coefficient, Coefficient, Coefficient]
"""The coefficients of the running resistance a + bv + cv², in newtons for each kilonewton of weight, with v in km/h."""
Share = Annotated[Factor, Field(le=1)]

# The gross mass and the length of a usual four-axle vehicle.
_WAGON_MASS_T = {"freight": 84, "coaches": 60}
_WAGON_LENGTH_M = {"freight": 14, "coaches": 24.5}


class Locomotive(Value):
    """A series of locomotives, or of multiple units."""

    name: Name | None = None
    traction: Annotated[Literal["electric", "diesel"], BeforeValidator(keyword)]
    mass_t: Mass
    length_m: Length
    max_kmh: Limit
    effort: tuple[tuple[Speed, Force], ...] = Field(min_length=1, max_length=1000)
    """The tractive effort curve, as pairs of [km/h, kN at the wheel] with the speeds rising."""
    rated_kmh: Limit | None = None
    """The lowest speed that it may keep up on a long climb. By default, that of its greatest power."""
    resistance: Resistance = (1.9, 0.01, 0.0003)
    """[a, b, c] of its running resistance a + bv + cv², in N for each kN of weight, with v in km/h."""
    efficiency: Annotated[Share, Field(ge=0.05)] | None = None
    """The share of the energy drawn that reaches the wheels. By default 0.85 if electric, and 0.3 if diesel."""
    regeneration: Share = 0
    """The share of its braking energy that goes back to the overhead line."""
    turnaround: Duration | None = None
    """The least time between two trains that it hauls. By default, the roster's setting."""
    areas: tuple[tuple[Id, ...], ...] = Field(default=(), max_length=1000)
    """The sections of each working area. A train changes locomotives where it stands between two."""
    service_every: Duration | None = None
    """The longest time between two services. If it is absent, the roster plans none."""
    service_takes: Duration = 3600
    """How long a service takes."""
    depots: tuple[Id, ...] = Field(default=(), max_length=limits.ROUTE)
    """The stations at which it can be serviced. By default, any."""


class Consist(Value):
    """A locomotive and its load."""

    locomotive: Id
    """One of the scenario's `locomotives`, or one that comes with Nytka."""
    load_t: Load = 0
    """The gross mass behind the locomotive."""
    locomotives: Annotated[Whole, Field(ge=1, le=4)] = 1
    """How many locomotives haul the train."""
    wagons: Annotated[Literal["freight", "coaches"], BeforeValidator(keyword)] = "freight"
    """Whether the load is freight wagons or passenger coaches."""
    wagon_t: Annotated[Mass, Field(ge=10, le=250)] | None = None
    """The gross mass of one four-axle vehicle. By default 84 for a wagon, and 60 for a coach."""
    length_m: Length | None = None
    """The length of the whole train. By default it is estimated from the number of vehicles."""
    max_kmh: Limit | None = None
    """The load's top speed. By default 90 for wagons, and 160 for coaches."""
    braking: Deceleration | None = None
    """The deceleration in braking, in m/s². By default 0.225 for wagons, and 0.375 for coaches."""
    resistance: Resistance | None = None
    """[a, b, c] of the load's running resistance. By default, the formulas of the 1520 mm railways apply."""

    @property
    def each_wagon_t(self) -> float:
        """The gross mass of one vehicle, as given or by default."""
        return self.wagon_t or _WAGON_MASS_T[self.wagons]

    def length_with(self, locomotive: Locomotive) -> float:
        """Return the length of the whole train in metres, when this locomotive hauls it."""
        load_length_m = self.load_t / self.each_wagon_t * _WAGON_LENGTH_M[self.wagons]
        return self.length_m or round(self.locomotives * locomotive.length_m + load_length_m)


def _illustrative(traction: str, mass_t: int, length_m: int, max_kmh: int, start_kn: int, power_kw: int) -> Locomotive:
    """Make a locomotive whose tractive effort is limited by adhesion at low speeds, and by its power above them."""

    def effort_kn(kmh: int) -> int:
        adhesion_limit = start_kn * (1 - kmh / 250)
        power_limit = 3.6 * power_kw / max(1, kmh)
        return round(min(adhesion_limit, power_limit))

    return Locomotive.model_validate(
        {
            "name": f"Illustrative {traction} locomotive of {power_kw:,} kW",
            "traction": traction,
            "mass_t": mass_t,
            "length_m": length_m,
            "max_kmh": max_kmh,
            "effort": [(kmh, effort_kn(kmh)) for kmh in range(0, max_kmh + 1, 5)],
        }
    )


BUNDLED = {
    "electric-freight": _illustrative("electric", mass_t=192, length_m=33, max_kmh=110, start_kn=620, power_kw=6200),
    "electric-passenger": _illustrative("electric", mass_t=126, length_m=20, max_kmh=160, start_kn=330, power_kw=4900),
    "diesel-freight": _illustrative("diesel", mass_t=276, length_m=36, max_kmh=100, start_kn=760, power_kw=3300),
    "diesel-passenger": _illustrative("diesel", mass_t=135, length_m=22, max_kmh=160, start_kn=320, power_kw=2300),
}
"""The locomotives that any scenario may name. Their figures are illustrative."""

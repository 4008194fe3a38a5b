"""Running times, energy use and intervals, calculated from the track, the signals and the rolling stock."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from nytka.lazy import lazy_exports

if TYPE_CHECKING:
    from nytka.traction.eco_driving import save_energy
    from nytka.traction.energy_use import energy
    from nytka.traction.results import Energy, PathEnergy

__all__ = ["Energy", "PathEnergy", "energy", "save_energy"]

_get_export = lazy_exports(__name__, {"eco_driving": ["save_energy"], "results": ["Energy", "PathEnergy"]})


def __getattr__(name: str) -> Any:
    # `energy` is a submodule that can be called, so the name means the same whatever was imported first.
    return import_module(f"{__name__}.energy") if name == "energy" else _get_export(name)

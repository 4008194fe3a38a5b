"""Running times, energy and intervals, from the railway itself."""

from typing import TYPE_CHECKING

from nytka.lazy import lazy_exports

if TYPE_CHECKING:
    from nytka.traction.eco_driving import save_energy

__all__ = ["save_energy"]

__getattr__ = lazy_exports(__name__, {"eco_driving": ["save_energy"]})

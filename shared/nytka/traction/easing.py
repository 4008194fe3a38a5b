"""An import path that programs written against the first release use. New code imports from `nytka.traction`."""

from nytka.traction.eco_driving import save_energy

__all__ = ["save_energy"]

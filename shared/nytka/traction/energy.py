"""The public name `nytka.traction.energy`, which is both a module and a function.

Programs written against the first release import the function from this module, and newer ones import it from the
package. Importing a submodule binds its name in the package, which would hide a function of that name. So this module
can itself be called, and passes the call on. The code is in `nytka.traction.energy_use`.
"""

import sys
from types import ModuleType

from nytka.model import Scenario, Timetable
from nytka.traction.energy_use import energy, points_of, speed_profile
from nytka.traction.results import Energy

__all__ = ["energy", "points_of", "speed_profile"]


class _CallableModule(ModuleType):
    def __call__(self, scenario: Scenario, timetable: Timetable) -> Energy:
        return energy(scenario, timetable)


sys.modules[__name__].__class__ = _CallableModule

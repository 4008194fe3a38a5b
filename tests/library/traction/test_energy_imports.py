"""`nytka.traction.energy` is both a module and a function. Each test needs an interpreter that has imported nothing."""

import subprocess
import sys
from itertools import permutations

import pytest

IMPORTS_AND_CALLS = {
    "package": ("from nytka.traction import energy as from_package", "from_package"),
    "module": ("from nytka.traction.energy import energy as from_module", "from_module"),
    "dotted": ("import nytka.traction.energy", "nytka.traction.energy.energy"),
}


def printed_by(*lines):
    process = subprocess.run([sys.executable, "-c", "\n".join(lines)], capture_output=True, text=True, check=False)
    assert process.returncode == 0, process.stderr
    return process.stdout.split()


@pytest.mark.parametrize("order", list(permutations(IMPORTS_AND_CALLS)), ids="-".join)
def test_energy_can_be_called_by_each_of_its_names_in_any_order_of_import(order):
    imports, functions = zip(*(IMPORTS_AND_CALLS[way] for way in order), strict=True)
    printed = printed_by(
        *imports,
        "from nytka.examples import example",
        "from nytka.model import Timetable",
        "scenario = example('meet')",
        *(f"print(type({function}(scenario, Timetable(paths=()))).__name__)" for function in functions),
    )
    assert printed == ["Energy"] * 3


def test_importing_the_package_does_not_load_numba():
    assert printed_by("import sys, nytka.traction", "print('numba' in sys.modules)") == ["False"]

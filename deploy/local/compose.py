"""What docker-compose.yml says of a service, read as Compose would read it."""

import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import yaml

FILE = Path(__file__).parents[2] / "docker-compose.yml"
_VARIABLE = re.compile(r"\$\{(\w+):\?[^}]*\}")


@cache
def services() -> dict[str, Any]:
    """Return each service's definition, by its name."""
    return dict(yaml.safe_load(FILE.read_text(encoding="utf-8"))["services"])


def secrets() -> set[str]:
    """Return the names of the variables that the file takes from .env."""
    return set(_VARIABLE.findall(FILE.read_text(encoding="utf-8")))


def environment(service: str, given: Mapping[str, str], addresses: Mapping[str, str]) -> dict[str, str]:
    """Return the environment that Compose would give a service.

    Args:
        service: The service's name in the file.
        given: The variables of both .env and nytka.env.
        addresses: What to put in place of each address that the file names.
    """
    variables = {}
    for name, value in services()[service]["environment"].items():
        value = _VARIABLE.sub(lambda match: given.get(match[1], ""), value)
        # An address that names no service of the file fails here, as it would there.
        is_address = name.endswith(("_URL", "_SERVERS"))
        variables[name] = addresses[value.rpartition("@")[2]] if is_address else value
    return {name: value for name, value in given.items() if name not in secrets()} | variables

"""Scenarios that come with Nytka. All their tracks, times and traffic are illustrative."""

from importlib.resources import files

from nytka.errors import InputError, unknown_name_message
from nytka.examples import junction, kupiansk_odesa
from nytka.formats import json_yaml, parse_scenario
from nytka.messages import message
from nytka.model import Scenario

_BUILDERS = {"kupiansk-odesa": kupiansk_odesa.build, "junction": junction.build}
NAMES = (*_BUILDERS, "starter", "meet")


def commented_text(name: str) -> str | None:
    """Return an example's YAML file with its comments, or None if the example is built by code.

    Raises:
        InputError: There is no such example.
    """
    if name not in NAMES:
        raise InputError(unknown_name_message(message("noun.example", "example"), name, NAMES))
    return None if name in _BUILDERS else (files(__name__) / f"{name}.yaml").read_text(encoding="utf-8")


def example(name: str) -> Scenario:
    """Return one of the example scenarios.

    Args:
        name: "starter", "meet", "junction" or "kupiansk-odesa".

    Raises:
        InputError: There is no such example.
    """
    text = commented_text(name)
    return parse_scenario(_BUILDERS[name]() if text is None else json_yaml.parse(text, ".yaml").value)

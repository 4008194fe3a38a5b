"""Scenarios that come with Nytka. All their tracks, times and traffic are illustrative."""

from importlib.resources import files

from nytka.errors import InputError, unknown_name_message
from nytka.examples import junction, kupiansk_odesa
from nytka.formats import json_yaml, parse_scenario
from nytka.model import Scenario

NAMES = ("kupiansk-odesa", "junction", "starter", "meet")


def commented_text(name: str) -> str | None:
    """The example's own YAML, if it is not generated."""
    if name not in NAMES:
        raise InputError(unknown_name_message("example", name, NAMES))
    file = files(__name__) / f"{name}.yaml"
    return file.read_text(encoding="utf-8") if file.is_file() else None


def example(name: str) -> Scenario:
    text = commented_text(name)
    build = junction.build if name == "junction" else kupiansk_odesa.build
    return parse_scenario(build() if text is None else json_yaml.parse(text, ".yaml").value)

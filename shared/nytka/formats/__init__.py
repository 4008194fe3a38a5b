"""Reading and writing Nytka's own files, and the formats of other systems."""

from typing import TYPE_CHECKING

from nytka.formats.files import load, load_scenario, load_timetable, save
from nytka.formats.validation import parse_scenario, parse_timetable
from nytka.lazy import lazy_exports

if TYPE_CHECKING:
    from nytka.formats.flows.files import load_flow_plan
    from nytka.formats.recorded_delays import load_delays

__all__ = [
    "load",
    "load_delays",
    "load_flow_plan",
    "load_scenario",
    "load_timetable",
    "parse_scenario",
    "parse_timetable",
    "save",
]

__getattr__ = lazy_exports(__name__, {"flows.files": ["load_flow_plan"], "recorded_delays": ["load_delays"]})

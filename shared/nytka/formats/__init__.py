"""Files in and out."""

from nytka.formats.files import load, load_scenario, load_timetable, save
from nytka.formats.validation import parse_scenario, parse_timetable

__all__ = ["load", "load_scenario", "load_timetable", "parse_scenario", "parse_timetable", "save"]

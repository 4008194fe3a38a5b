"""A timetable's figures, as `plan` and `report` give them."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

from nytka.errors import InputError
from nytka.formats import load_timetable
from nytka.model import Scenario, Timetable
from nytka.paths.baseline import Baseline
from nytka.rules import check
from nytka.rules.indicators import SectionStats, indicators
from nytka_cli.output import tables


def load_baseline(file: Path | None, move_cost: float | None) -> Baseline | None:
    if file is None and move_cost is not None:
        raise InputError("there is no baseline to move from. Give --baseline too.", "--move-cost")
    return None if file is None else Baseline(load_timetable(file), move_cost)


def show(scenario: Scenario, timetable: Timetable, baseline: Baseline | None, as_json: bool, most: int | None) -> None:
    """In text, lists are cut after `most` entries."""
    verdict, found = check(scenario, timetable), indicators(scenario, timetable)
    changes = baseline.changes(scenario, timetable) if baseline else None
    if not as_json:
        tables.print_workings(scenario, found)
        if verdict.violations or verdict.inherited:
            tables.print_faults(verdict, most)
        tables.print_outcome(timetable, found, most)
        tables.print_cost(verdict)
        tables.print_further_terms(timetable)
        if changes:
            tables.print_changes(scenario, changes, most)
        return
    plain = verdict.as_plain() | {
        "threaded": len(timetable.paths),
        "rejected": [entry.model_dump() for entry in timetable.rejected],
        "unplanned_stops": found.unplanned_stops,
        "lost_s": found.lost_s,
        "sections": [_working(section, kind, working) for (section, kind), working in found.workings.items()],
        "planning": timetable.planning and timetable.planning.model_dump(),
        "baseline": changes and asdict(changes) | {"cost": round(changes.cost, 2)},
    }
    print(json.dumps(plain))


def _working(section: str, kind: str, working: SectionStats) -> dict[str, Any]:
    return {
        "section": section,
        "class": kind,
        "trains": len(working.trains),
        "unplanned_stops": working.unplanned_stops,
        "lost_s": working.lost_s,
        "technical_speed_kmh": working.technical_speed and round(working.technical_speed, 2),
        "sectional_speed_kmh": working.sectional_speed and round(working.sectional_speed, 2),
    }

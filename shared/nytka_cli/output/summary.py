"""Printing a timetable's summary, as `plan` and `report` give it."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

from nytka.errors import InputError
from nytka.formats import load_timetable
from nytka.messages import message
from nytka.model import Scenario, Timetable
from nytka.paths.baseline import Baseline
from nytka.rules import check
from nytka.rules.indicators import SectionStats, indicators
from nytka_cli.output import tables


def load_baseline(file: Path | None, move_cost: float | None) -> Baseline | None:
    """Return the baseline that --baseline and --move-cost describe, if there is one."""
    if file is None and move_cost is not None:
        raise InputError(
            message("plan.move_cost_alone", "there is no baseline to move from. Give --baseline too."), "--move-cost"
        )
    return None if file is None else Baseline(load_timetable(file), move_cost)


def print_summary(
    scenario: Scenario, timetable: Timetable, baseline: Baseline | None, as_json: bool, list_limit: int | None
) -> None:
    """Print the indicators, faults, refusals and cost. Except in JSON, each list is cut after `list_limit` entries."""
    verdict, figures = check(scenario, timetable), indicators(scenario, timetable)
    changes = baseline.changes(scenario, timetable) if baseline else None
    if not as_json:
        tables.print_section_stats(scenario, figures)
        if verdict.violations or verdict.inherited:
            tables.print_faults(verdict, list_limit)
        tables.print_outcome(timetable, figures, list_limit)
        tables.print_cost(verdict)
        tables.print_further_terms(timetable)
        if changes:
            tables.print_changes(scenario, changes, list_limit)
        return
    summary = verdict.as_plain() | {
        "threaded": len(timetable.paths),
        "rejected": [rejection.model_dump() for rejection in timetable.rejected],
        "unplanned_stops": figures.unplanned_stops,
        "lost_s": figures.lost_s,
        "sections": [
            _section_json(section, train_class, stats)
            for (section, train_class), stats in figures.section_stats.items()
        ],
        "planning": timetable.planning and timetable.planning.model_dump(),
        "baseline": changes and asdict(changes) | {"cost": round(changes.cost, 2)},
    }
    print(json.dumps(summary))


def _section_json(section: str, train_class: str, stats: SectionStats) -> dict[str, Any]:
    return {
        "section": section,
        "class": train_class,
        "trains": len(stats.trains),
        "unplanned_stops": stats.unplanned_stops,
        "lost_s": stats.lost_s,
        "technical_speed_kmh": stats.technical_speed and round(stats.technical_speed, 2),
        "sectional_speed_kmh": stats.sectional_speed and round(stats.sectional_speed, 2),
    }

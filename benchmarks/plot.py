"""The plot of gap against time."""

from pathlib import Path
from typing import TYPE_CHECKING

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

if TYPE_CHECKING:
    from benchmarks.solution_quality import CaseResult, PlanningRun


def _gaps(result: "CaseResult", run: "PlanningRun", times: np.ndarray) -> np.ndarray:
    seconds, costs = np.transpose([(0, np.nan), *run.trace, (result.limit, run.cost)])
    return np.array(
        [result.gap(cost) for cost in costs[np.searchsorted(np.maximum.accumulate(seconds), times, "right") - 1]]
    )


def plot_gaps(groups: dict[str, list["CaseResult"]], file: Path) -> None:
    """Draw the mean gap to the best known cost against time, with a panel for each group of cases."""
    figure = Figure(figsize=(11, 3.2), layout="constrained")
    panels = figure.subplots(1, len(groups), sharey=True, squeeze=False)[0]
    for axes, (group, results) in zip(panels, groups.items(), strict=True):
        times = np.geomspace(0.03, results[0].limit, 150)
        search = [_gaps(result, run, times) for result in results for run in result.runs]
        axes.plot(times, np.mean(search, axis=0), color="#1c4fa1", label="search")
        if peer := [_gaps(result, result.peer, times) for result in results if result.peer]:
            axes.plot(times, np.mean(peer, axis=0), color="#b35900", linestyle="--", label="exact (CP-SAT)")
        axes.axhline(0, color="#888888", linewidth=0.6)
        axes.set(title=group, xscale="log", xlabel="seconds")
        axes.set_yscale("symlog", linthresh=1, linscale=0.5)
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}%"))
        axes.grid(alpha=0.25)
    panels[0].set_ylabel("mean gap to the best known")
    panels[0].legend(frameon=False, loc="lower left")
    with matplotlib.rc_context({"svg.hashsalt": "nytka"}):
        figure.savefig(file, metadata={"Date": None})

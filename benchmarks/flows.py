"""Chaining matrices, carrying a year, and the genetic algorithm against the proven optimum."""

from benchmarks.cases import timed
from benchmarks.flow_cases import ROUTES, group_case, matrix_case, year_case
from nytka.flows.assignments.flow_table import assign
from nytka.flows.calculation import Calculator
from nytka.flows.validation import validate
from nytka.groups.scheduling import schedule_groups


def main() -> None:
    """Print the tables of the flow plan's benchmarks."""
    print("| Elements | Assignments | Seconds, best of 3 |\n|--:|--:|--:|")
    for size in (50_000, 500_000):
        plan = matrix_case(size)
        runs = [timed(lambda plan=plan: len(assign(validate(plan)).assignments)) for _ in range(3)]
        print(f"| {len(plan.matrix):,} | {runs[0][0]:,} | {min(seconds for _, seconds in runs):.2f} |")
    year, seconds = timed(lambda: Calculator(*year_case()).year)
    print(f"\nA year of 1,500 flows on 144 nodes: {seconds:.0f} s, with {len(year.diversions):,} diversions.")
    schedule_groups(group_case(0, 3))
    print("\n| Routes | Groups | Optimum, wagon-hours | Proven in, s | Genetic | In, s |\n|--:|--:|--:|--:|--:|--:|")
    for seed, routes in enumerate(ROUTES):
        plan = group_case(seed, routes)
        exact, proving = timed(lambda plan=plan: schedule_groups(plan, method="exact", time_limit=120))
        genetic, evolving = timed(lambda plan=plan: schedule_groups(plan))
        optimum = f"{exact.wagon_hours:,.1f}" + ("" if exact.optimal else " (not proven)")
        gap = f"{genetic.wagon_hours / exact.wagon_hours - 1:+.2%}"
        print(f"| {routes} | {len(genetic.swaps)} | {optimum} | {proving:.1f} | {gap} | {evolving:.1f} |", flush=True)


if __name__ == "__main__":
    main()

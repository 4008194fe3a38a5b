"""`nytka flowplan`: a verb for each step from wagon flows to trains."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from nytka.errors import InputError
from nytka.messages import message
from nytka_cli.arguments import AsJson, Language, Output, ScenarioFile, Seed
from nytka_cli.output.flows import Report, print_tables, require_report, write_report

if TYPE_CHECKING:
    from nytka.flows.calculation import Calculator
    from nytka.formats.flows.tables import FlowTables
    from nytka.model import Scenario

app = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="From a year's wagon flows to the trains to plan.")

PlanFile = Annotated[Path, typer.Argument(metavar="PLAN", help="A workbook, a folder of CSV files, or JSON.")]
BaseTimetable = Annotated[
    Path | None,
    typer.Option(
        "--timetable", metavar="FILE", help="The timetable to thread into. By default, the priority method's."
    ),
]


@contextmanager
def _calculator(scenario: Path, plan: Path, timetable: Path | None, default_sheet: str) -> Iterator["Calculator"]:
    """Load the files, and point any error raised inside at its cell. A single table is read as `default_sheet`."""
    import nytka
    from nytka.flows.calculation import Calculator
    from nytka.formats.flows.files import FlowPlanReader

    files, loaded_scenario = FlowPlanReader().load(plan, default_sheet), nytka.load_scenario(scenario)
    loaded_plan = files.plan()
    loaded_timetable = nytka.load_timetable(timetable) if timetable else None
    if loaded_timetable and (violations := nytka.check(loaded_scenario, loaded_timetable).violations):
        raise InputError(
            message(
                "flowplan.timetable_option_invalid",
                "it is not valid for this scenario: {fault}.",
                fault=violations[0].message,
            ),
            str(timetable),
        )
    with files.locating_issues():
        yield Calculator(loaded_scenario, loaded_plan, loaded_timetable)


def _tables(scenario: "Scenario | None", **results: Any) -> "FlowTables":
    """Return the tables of a calculation of which only some steps have been made."""
    from nytka.flows.results import Calculation
    from nytka.formats.flows.tables import FlowTables

    names = {station.id: station.label for station in scenario.stations} if scenario else {}
    return FlowTables(Calculation.model_construct(names=names, **results))


@app.command()
def example(output: Output, language: Language = "en") -> None:
    """Write an illustrative flow plan for `nytka example junction`, as a workbook to edit."""
    from nytka.examples.junction import flow_plan
    from nytka.formats.flows.files import flow_workbook
    from nytka.formats.output import write_atomically
    from nytka.model.serialisation import compact_json

    if output.suffix.lower() == ".json":
        write_atomically(output, compact_json(flow_plan(), indent=1).encode())
    else:
        write_atomically(output, flow_workbook(flow_plan(), language))
    print(f"Wrote {output}.")


@app.command()
def carry(scenario: ScenarioFile, plan: PlanFile, timetable: BaseTimetable = None, as_json: AsJson = False) -> None:
    """Check whether the year's wagon flows can be carried."""
    with _calculator(scenario, plan, timetable, "wagon_flows") as calculator:
        if (year := calculator.year) is None:
            raise InputError(
                message("flowplan.carry_without_flows", "it has no wagon flows. Add that sheet."), str(plan)
            )
    if as_json:
        print(year.model_dump_json())
        return
    sections = [load for load in year.sections if load.month == year.design_month]
    print_tables(
        _tables(calculator.nodes.scenario, year=year.model_copy(update={"sections": sections})).annual_tables()
    )
    print("Some wagons cannot be carried." if year.shortfalls else "All wagons can be carried.")


@app.command()
def paths(
    trains: Annotated[float, typer.Argument(metavar="TRAINS", min=0, max=1440, help="Trains a day.")],
    unevenness: Annotated[float, typer.Option(metavar="K")] = 0,
    path_cost: Annotated[float | None, typer.Option(help="The cost of one more path for a day.")] = None,
    train_hour_cost: Annotated[
        float | None, typer.Option(help="The cost of an hour that a formed train waits.")
    ] = None,
) -> None:
    """Work out how many paths one flow needs."""
    from nytka.flows.assignments.path_count import paths_for, waiting_hours
    from nytka.flows.plan import FlowPlan
    from nytka.flows.validation import validate
    from nytka.formats.validation import parse_value

    parameters = {"unevenness": unevenness, "path_cost": path_cost, "train_hour_cost": train_hour_cost}
    element = {"via": "A", "to": "B", "kind": "section", "trains": trains}
    count = paths_for(trains, validate(parse_value(FlowPlan, {"terms": parameters, "matrix": [element]})).terms)
    waits = f" Finished trains wait {waiting_hours(trains, count):.1f} hours a day in all." if count > trains else ""
    print(f"{count} paths.{waits}")


@app.command()
def share(scenario: ScenarioFile, plan: PlanFile, as_json: AsJson = False) -> None:
    """Let trains that do not run daily share paths."""
    with _calculator(scenario, plan, None, "specials") as calculator:
        if (result := calculator.sharing) is None:
            raise InputError(
                message(
                    "flowplan.share_without_specials", "it has no trains that do not run daily. Add the sheet Specials."
                ),
                str(plan),
            )
    if as_json:
        print(result.model_dump_json())
        return
    print_tables(_tables(calculator.nodes.scenario, sharing=result).shared_path_tables())
    proof = "That is the least." if result.optimal else "There are too many trains to prove that the least."
    print(f"{result.km:,g} path-km, against {result.km_apart:,g} with a path for each. {proof}")


@app.command()
def groups(
    plan: PlanFile,
    scenario: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A scenario with the running times that the plan lacks.")
    ] = None,
    method: Literal["genetic", "exact"] = "genetic",
    seed: Seed = 0,
    time_limit: Annotated[float, typer.Option(metavar="S", min=0, help="Seconds for the exact method.")] = 60,
    as_json: AsJson = False,
) -> None:
    """Schedule group trains, for the least waiting of their groups."""
    import nytka
    from nytka.flows.nodes import Nodes
    from nytka.flows.validation import validate
    from nytka.formats.flows.files import FlowPlanReader
    from nytka.groups.scheduling import schedule_groups

    files, loaded_scenario = FlowPlanReader().load(plan), nytka.load_scenario(scenario) if scenario else None
    loaded_plan = files.plan()
    with files.locating_issues():
        loaded_plan = validate(
            loaded_plan if loaded_scenario else loaded_plan.model_copy(update={"nodes": ()}), loaded_scenario
        )
        nodes = Nodes(loaded_scenario, loaded_plan) if loaded_scenario else None
        result = schedule_groups(loaded_plan, nodes, method=method, seed=seed, time_limit=time_limit)
    if as_json:
        print(result.model_dump_json())
        return
    print_tables(_tables(loaded_scenario, groups=result).group_train_tables())
    proof = " That is the least." if result.optimal else ""
    print(f"The groups wait {result.wagon_hours:,g} wagon-hours a day.{proof}")


@app.command()
def calculate(
    scenario: ScenarioFile,
    plan: PlanFile,
    timetable: BaseTimetable = None,
    region: Annotated[str | None, typer.Option(metavar="NAME", help="Show only the rows that touch it.")] = None,
    output: Report = None,
    as_json: AsJson = False,
) -> None:
    """Make every step, up to the table of assignments."""
    from nytka.formats.flows.tables import FlowTables

    require_report(output, scenario, plan, timetable)
    with _calculator(scenario, plan, timetable, "wagon_flows") as calculator:
        result = calculator.everything()
    tables = FlowTables(result, region)
    if as_json:
        print(result.model_dump_json())
    else:
        problems = (table for table in tables.annual_tables() if table.name in ("Not carried", "Diversions"))
        print_tables(
            [*tables.assignment_tables(), *problems, *tables.shared_path_tables(), *tables.group_train_tables()]
        )
    write_report(result, output, region)


@app.command()
def trains(scenario: ScenarioFile, plan: PlanFile, output: Output, timetable: BaseTimetable = None) -> None:
    """Write the scenario with the plan's trains added, for `nytka plan`."""
    import nytka
    from nytka.formats.output import require_writable

    require_writable(output, scenario, plan)
    with _calculator(scenario, plan, timetable, "wagon_flows") as calculator:
        orders, loaded_scenario = calculator.orders(), calculator.nodes.scenario
    print_tables([_tables(loaded_scenario).path_order_table(orders)])
    nytka.save(
        loaded_scenario.model_copy(update={"trains": [*loaded_scenario.trains, *(order.train for order in orders)]}),
        output,
    )
    print(f"Wrote {output}, with {len(orders)} more trains.")

"""`nytka flowplan`, a verb for each step."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from nytka.errors import InputError
from nytka_cli.arguments import AsJson, Output, ScenarioFile, Seed
from nytka_cli.commands.export import Language
from nytka_cli.output.flows import Report, print_tables, require_report, write_report

if TYPE_CHECKING:
    from nytka.flows.calculation import Calculator
    from nytka.formats.flows.tables import Tables
    from nytka.model import Scenario

app = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="From a year's wagon flows to the trains to plan.")

PlanFile = Annotated[Path, typer.Argument(metavar="PLAN", help="A workbook, a folder of CSV files, or JSON.")]
Planned = Annotated[
    Path | None, typer.Option("--timetable", metavar="FILE", help="To thread into. By default, the priority method's.")
]


@contextmanager
def _calculator(scenario: Path, plan: Path, timetable: Path | None, lone: str) -> Iterator["Calculator"]:
    import nytka
    from nytka.flows.calculation import Calculator
    from nytka.formats.flows.files import FlowFiles

    files, railway = FlowFiles().load(plan, lone), nytka.load_scenario(scenario)
    given, paths = files.plan(), nytka.load_timetable(timetable) if timetable else None
    if paths and (violations := nytka.check(railway, paths).violations):
        raise InputError(f"it is not valid for this scenario: {violations[0]}.", str(timetable))
    with files.placing():
        yield Calculator(railway, given, paths)


def _tables(scenario: "Scenario | None", **found: Any) -> "Tables":
    from nytka.flows.results import Calculation
    from nytka.formats.flows.tables import Tables

    names = {own.id: own.label for own in scenario.stations} if scenario else {}
    return Tables(Calculation.model_construct(names=names, **found))


@app.command()
def example(output: Output, language: Language = "en") -> None:
    """An illustrative flow plan for `nytka example junction`, as a workbook to edit."""
    from nytka.examples.junction import flow_plan
    from nytka.formats.flows.files import flow_workbook
    from nytka.formats.output import write_atomically

    plain = output.suffix.lower() == ".json"
    text = flow_plan().model_dump_json(by_alias=True, exclude_defaults=True, indent=1)
    write_atomically(output, text.encode() if plain else flow_workbook(flow_plan(), language))
    print(f"Wrote {output}.")


@app.command()
def carry(scenario: ScenarioFile, plan: PlanFile, timetable: Planned = None, as_json: AsJson = False) -> None:
    """Can the year's wagon flows be carried?"""
    with _calculator(scenario, plan, timetable, "wagon_flows") as calculator:
        if (year := calculator.year) is None:
            raise InputError("it has no wagon flows. Add that sheet.", str(plan))
    if as_json:
        print(year.model_dump_json())
        return
    sections = [own for own in year.sections if own.month == year.design_month]
    print_tables(_tables(calculator.nodes.scenario, year=year.model_copy(update={"sections": sections})).year())
    print("Some wagons cannot be carried." if year.shortfalls else "All wagons can be carried.")


@app.command()
def paths(
    trains: Annotated[float, typer.Argument(metavar="TRAINS", min=0, max=1440, help="A day.")],
    unevenness: Annotated[float, typer.Option(metavar="K")] = 0,
    path_cost: Annotated[float | None, typer.Option(help="Of one more path for a day.")] = None,
    train_hour_cost: Annotated[float | None, typer.Option(help="Of a finished train's waiting.")] = None,
) -> None:
    """How many paths does one flow need?"""
    from nytka.flows.assignments.path_count import paths_for, waiting_hours
    from nytka.flows.plan import FlowPlan
    from nytka.flows.validation import validate
    from nytka.formats.validation import parse_value

    terms = {"unevenness": unevenness, "path_cost": path_cost, "train_hour_cost": train_hour_cost}
    element = {"via": "A", "to": "B", "kind": "section", "trains": trains}
    count = paths_for(trains, validate(parse_value(FlowPlan, {"terms": terms, "matrix": [element]})).terms)
    waits = f" Finished trains wait {waiting_hours(trains, count):.1f} hours a day in all." if count > trains else ""
    print(f"{count} paths.{waits}")


@app.command()
def share(scenario: ScenarioFile, plan: PlanFile, as_json: AsJson = False) -> None:
    """Let trains that do not run daily share paths."""
    with _calculator(scenario, plan, None, "specials") as calculator:
        if (found := calculator.sharing) is None:
            raise InputError("it has no trains that do not run daily. Add the sheet Specials.", str(plan))
    if as_json:
        print(found.model_dump_json())
        return
    print_tables(_tables(calculator.nodes.scenario, sharing=found).sharing())
    proof = "That is the least." if found.optimal else "There are too many trains to prove that the least."
    print(f"{found.km:,g} path-km, against {found.km_apart:,g} with a path for each. {proof}")


@app.command()
def groups(
    plan: PlanFile,
    scenario: Annotated[
        Path | None, typer.Option(metavar="FILE", help="For running times that the plan lacks.")
    ] = None,
    method: Literal["genetic", "exact"] = "genetic",
    seed: Seed = 0,
    time_limit: Annotated[float, typer.Option(metavar="S", min=0, help="For the exact method.")] = 60,
    as_json: AsJson = False,
) -> None:
    """Schedule group trains, for the least waiting of their groups."""
    import nytka
    from nytka.flows.nodes import Nodes
    from nytka.flows.validation import validate
    from nytka.formats.flows.files import FlowFiles
    from nytka.groups.scheduling import schedule_groups

    files, railway = FlowFiles().load(plan), nytka.load_scenario(scenario) if scenario else None
    given = files.plan()
    with files.placing():
        given = validate(given if railway else given.model_copy(update={"nodes": ()}), railway)
        nodes = Nodes(railway, given) if railway else None
        found = schedule_groups(given, nodes, method=method, seed=seed, time_limit=time_limit)
    if as_json:
        print(found.model_dump_json())
        return
    print_tables(_tables(railway, groups=found).groups())
    print(f"The groups wait {found.wagon_hours:,g} wagon-hours a day." + " That is the least." * found.optimal)


@app.command()
def calculate(
    scenario: ScenarioFile,
    plan: PlanFile,
    timetable: Planned = None,
    region: Annotated[str | None, typer.Option(metavar="NAME", help="Show only the rows that touch it.")] = None,
    output: Report = None,
    as_json: AsJson = False,
) -> None:
    """Every step, to the table of assignments."""
    from nytka.formats.flows.tables import Tables

    require_report(output, scenario, plan, timetable)
    with _calculator(scenario, plan, timetable, "wagon_flows") as calculator:
        found = calculator.everything()
    tables = Tables(found, region)
    if as_json:
        print(found.model_dump_json())
    else:
        troubles = (own for own in tables.year() if own.name in ("Not carried", "Diversions"))
        print_tables([*tables.assignments(), *troubles, *tables.sharing(), *tables.groups()])
    write_report(found, output, region)


@app.command()
def trains(scenario: ScenarioFile, plan: PlanFile, output: Output, timetable: Planned = None) -> None:
    """The scenario with the plan's trains added, for `nytka plan`."""
    import nytka
    from nytka.formats.output import require_writable

    require_writable(output, scenario, plan)
    with _calculator(scenario, plan, timetable, "wagon_flows") as calculator:
        orders, railway = calculator.orders(), calculator.nodes.scenario
    print_tables([_tables(railway).orders(orders)])
    nytka.save(railway.model_copy(update={"trains": [*railway.trains, *(own.train for own in orders)]}), output)
    print(f"Wrote {output}, with {len(orders)} more trains.")

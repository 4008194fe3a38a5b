"""`nytka flows`: chain the nodes' matrices into assignments of paths."""

from pathlib import Path
from typing import Annotated

import typer

from nytka.messages import message, message_of
from nytka_cli.arguments import AsJson
from nytka_cli.output.flows import Report


def flows(
    matrix: Annotated[
        Path,
        typer.Argument(metavar="MATRIX", help="CSV or Excel, with from, via, to, kind and trains; or a flow plan."),
    ],
    renumbering: Annotated[str | None, typer.Option(metavar="A,B", help="Stations at which assignments end.")] = None,
    unevenness: Annotated[
        float | None, typer.Option(metavar="K", help="0.15 adds 15% to each element. By default, 0.")
    ] = None,
    nodes: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The stations, with their names, ESR codes and regions.")
    ] = None,
    limits: Annotated[Path | None, typer.Option(metavar="FILE", help="Sections, with from, to and most paths.")] = None,
    region: Annotated[str | None, typer.Option(metavar="NAME", help="Only the matrices of its nodes.")] = None,
    variant: Annotated[str | None, typer.Option(metavar="NAME", help="A name for the rows of the result.")] = None,
    path_cost: Annotated[float | None, typer.Option(help="The cost of one more path for a day.")] = None,
    train_hour_cost: Annotated[float | None, typer.Option(help="With --path-cost, adds paths while they pay.")] = None,
    heavy_share: Annotated[
        float | None, typer.Option(metavar="P", help="The share of through paths that are for heavy trains.")
    ] = None,
    output: Report = None,
    as_json: AsJson = False,
) -> None:
    """Chain the nodes' matrices into assignments of paths."""
    from nytka.errors import InputError
    from nytka.flows.assignments.flow_table import assign
    from nytka.flows.plan import FlowParameters
    from nytka.flows.results import Calculation
    from nytka.flows.validation import validate, with_renumbering
    from nytka.formats.flows.files import FlowPlanReader
    from nytka.formats.flows.tables import FlowTables
    from nytka.formats.validation import parse_value
    from nytka_cli.output.flows import print_tables, require_report, write_report

    require_report(output, matrix, nodes, limits)
    files = FlowPlanReader().load(matrix, "matrix")
    for file, sheet in ((nodes, "nodes"), (limits, "sections")):
        if file:
            files.load(file, sheet)
    plan = files.plan()
    if not plan.matrix:
        raise InputError(
            message(
                "flows.matrix_file_empty", "it has no matrix. For a plan's wagon flows, use `nytka flowplan calculate`."
            ),
            str(matrix),
        )
    overrides = {"unevenness": unevenness, "region": region, "name": variant, "heavy_share": heavy_share}
    overrides |= {"path_cost": path_cost, "train_hour_cost": train_hour_cost}
    parameters = parse_value(
        FlowParameters, dict(plan.terms) | {name: value for name, value in overrides.items() if value is not None}
    )
    with files.locating_issues():
        plan = validate(plan.model_copy(update={"terms": parameters}))
    try:
        plan = with_renumbering(plan, [name.strip() for name in (renumbering or "").split(",") if name.strip()])
    except ValueError as error:
        raise InputError(message_of(error), "--renumbering") from None
    calculation = Calculation.model_construct(
        matrix=list(plan.matrix),
        table=assign(plan),
        names={node.station: node.name for node in plan.nodes if node.name},
        regions={node.station: node.region for node in plan.nodes if node.region},
    )
    if as_json:
        print(calculation.table.model_dump_json())
    else:
        print_tables(FlowTables(calculation).assignment_tables())
    write_report(calculation, output)

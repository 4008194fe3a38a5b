"""Printing a flow plan's tables, and writing them as a workbook or a picture."""

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from nytka.errors import InputError
from nytka.messages import message

if TYPE_CHECKING:
    from nytka.flows.results import Calculation
    from nytka.formats.tabular.spreadsheets import Table

Report = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="FILE", help="The tables as .xlsx, or the picture as .svg, .png or .pdf."),
]

_MAX_ROWS = 200


def print_tables(tables: Iterable["Table"]) -> None:
    """Print the tables, leaving out empty tables and empty columns."""
    from nytka_cli.output.tables import print_table

    for table in tables:
        if not table.rows:
            continue
        rows = table.rows[:_MAX_ROWS]
        columns = [index for index in range(len(table.headings)) if any(row[index] is not None for row in rows)]
        # Every column up to the last one with text in it is aligned to the left.
        last_text_column = max(index for index in columns if any(isinstance(row[index], str) for row in rows))
        left_aligned = columns.index(last_text_column) + 1
        headings = [table.headings[index] for index in columns]
        print(table.name)
        print_table(
            headings[:left_aligned],
            headings[left_aligned:],
            ([_format_cell(row[index]) for index in columns] for row in rows),
        )
        if len(table.rows) > len(rows):
            print(f"… and {len(table.rows) - len(rows):,} more rows, which --json or -o gives.")


def _format_cell(cell: object) -> str:
    if cell is None:
        return ""
    return f"{cell:,g}" if isinstance(cell, float) else str(cell)


def require_report(output: Path | None, *inputs: Path | None) -> None:
    """Check, before any slow work, that the report can be written and would replace none of the inputs."""
    from nytka.formats.output import require_writable

    if output:
        if output.suffix.lower() not in (".xlsx", ".svg", ".png", ".pdf"):
            raise InputError(
                message(
                    "flows.report_suffix", "cannot tell what to write. End the name with .xlsx, .svg, .png or .pdf."
                ),
                str(output),
            )
        require_writable(output, *filter(None, inputs))


def write_report(calculation: "Calculation", output: Path | None, region: str | None = None) -> None:
    """Write a workbook or a picture, by the output's suffix. With no output, do nothing."""
    if output is None:
        return
    from nytka.diagram.flow_report import report_workbook
    from nytka.diagram.flows import flow_picture
    from nytka.diagram.render import save_figures
    from nytka.formats.output import write_atomically

    if output.suffix.lower() == ".xlsx":
        write_atomically(output, report_workbook(calculation, region))
    else:
        save_figures([flow_picture(calculation, region)], output)
    print(f"Wrote {output}.", file=sys.stderr)

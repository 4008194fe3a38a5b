"""A flow plan's results on the terminal and in files."""

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from nytka.errors import InputError

if TYPE_CHECKING:
    from nytka.flows.results import Calculation
    from nytka.formats.tabular.spreadsheets import Table

Report = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="FILE", help="The tables as .xlsx, or the picture as .svg, .png or .pdf."),
]

_MOST_ROWS = 200


def print_tables(tables: Iterable["Table"]) -> None:
    """Empty tables and columns are left out."""
    from nytka_cli.output.tables import print_table

    for table in (own for own in tables if own.rows):
        rows = table.rows[:_MOST_ROWS]
        columns = [index for index in range(len(table.headings)) if any(row[index] is not None for row in rows)]
        words = 1 + max((at for at, index in enumerate(columns) if any(isinstance(row[index], str) for row in rows)))
        headings = [table.headings[index] for index in columns]
        print(table.name)
        print_table(headings[:words], headings[words:], ([_text(row[index]) for index in columns] for row in rows))
        if len(table.rows) > len(rows):
            print(f"… and {len(table.rows) - len(rows):,} more rows, which --json or -o gives.")


def _text(cell: object) -> str:
    return "" if cell is None else f"{cell:,g}" if isinstance(cell, float) else str(cell)


def require_report(output: Path | None, *inputs: Path | None) -> None:
    from nytka.formats.output import require_writable

    if output:
        if output.suffix.lower() not in (".xlsx", ".svg", ".png", ".pdf"):
            raise InputError("cannot tell what to write. End the name with .xlsx, .svg, .png or .pdf.", str(output))
        require_writable(output, *filter(None, inputs))


def write_report(found: "Calculation", output: Path | None, region: str | None = None) -> None:
    if output is None:
        return
    from nytka.diagram.flow_report import report_workbook
    from nytka.diagram.flows import flow_picture
    from nytka.diagram.render import save_figures
    from nytka.formats.output import write_atomically

    if output.suffix.lower() == ".xlsx":
        write_atomically(output, report_workbook(found, region))
    else:
        save_figures([flow_picture(found, region)], output)
    print(f"Wrote {output}.", file=sys.stderr)

import json
from pathlib import Path
from typing import Annotated, Literal

import typer


def schema(
    kind: Annotated[Literal["scenario", "timetable"], typer.Argument(help="Which file to describe.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="Where to write it.")],
) -> None:
    """Write a file's JSON Schema, for editors and other programs."""
    from nytka.formats.output import write_whole
    from nytka.formats.schema import json_schema
    from nytka.model import Scenario, Timetable

    content = json_schema(Scenario if kind == "scenario" else Timetable)
    write_whole(output, (json.dumps(content, indent=1, ensure_ascii=False) + "\n").encode())

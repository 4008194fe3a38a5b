"""`nytka example`: write one of the bundled scenarios."""

from pathlib import Path
from typing import Annotated

import typer


def example(
    name: Annotated[str, typer.Argument(metavar="NAME", help="kupiansk-odesa, junction, starter or meet.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="SCENARIO", help="A .json or .yaml file.")],
) -> None:
    """Write an example scenario.

    The small ones keep their comments in a .yaml file.
    """
    from nytka import examples
    from nytka.formats import save
    from nytka.formats.output import write_atomically

    scenario, text = examples.example(name), examples.commented_text(name)
    if text and output.suffix.lower() in (".yaml", ".yml"):
        write_atomically(output, text.encode())
    else:
        save(scenario, output)
    print(f"Wrote {output}: {scenario.name}, with {len(scenario.stations)} stations and {len(scenario.trains)} trains.")

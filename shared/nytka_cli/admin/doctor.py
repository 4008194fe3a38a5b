"""`nytka doctor`: check that an installation is healthy."""

import typer

from nytka_cli.admin.installation import Data, find_installation


def doctor(data: Data = None) -> None:
    """Check the settings, the database, the broker and the services. Exits 1 if anything has failed."""
    import asyncio

    from nytka_platform.admin.diagnostics import run_checks

    results = asyncio.run(run_checks(*find_installation(data)))
    width = max(len(result.subject) for result in results)
    for result in results:
        print(f"{result.verdict:7}  {result.subject:{width}}  {result.detail}")
    if any(result.verdict == "FAILED" for result in results):
        raise typer.Exit(1)

import typer

from nytka_cli.admin.installation import Data, find


def doctor(data: Data = None) -> None:
    """Check the settings, the database, the broker and the services. Exits 1 if anything has failed."""
    import asyncio

    from nytka_platform.admin.diagnostics import run_checks

    findings = asyncio.run(run_checks(*find(data)))
    width = max(len(own.subject) for own in findings)
    for own in findings:
        print(f"{own.verdict:7}  {own.subject:{width}}  {own.detail}")
    raise typer.Exit(any(own.verdict == "FAILED" for own in findings))

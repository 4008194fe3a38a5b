import typer

from nytka_cli.installation import Data, find


def doctor(data: Data = None) -> None:
    """Check the settings, the database, the broker and the services. Exits 1 if anything has failed."""
    import asyncio

    from nytka_platform.examining import examine

    findings = asyncio.run(examine(*find(data)))
    width = max(len(own.subject) for own in findings)
    for own in findings:
        print(f"{own.verdict:7}  {own.subject:{width}}  {own.detail}")
    raise typer.Exit(any(own.verdict == "FAILED" for own in findings))

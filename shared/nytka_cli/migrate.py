from nytka_cli.installation import Data, find


def migrate(data: Data = None) -> None:
    """Bring every service's tables up to date, and create missing topics."""
    import asyncio

    from nytka_platform.upkeep import bring_up_to_date

    settings, kinds = find(data)
    asyncio.run(bring_up_to_date(settings, kinds))
    print(f"The tables{' and the topics' * settings.distributed} are up to date.")

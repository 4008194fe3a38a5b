from nytka_cli.admin.installation import Data, find


def migrate(data: Data = None) -> None:
    """Bring every service's tables up to date, and create missing topics."""
    import asyncio

    from nytka_platform.admin.maintenance import migrate_all

    settings, kinds = find(data)
    asyncio.run(migrate_all(settings, kinds))
    print(f"The tables{' and the topics' * settings.distributed} are up to date.")

"""`nytka migrate`: prepare the database and the broker for this release."""

from nytka_cli.admin.installation import Data, find_installation


def migrate(data: Data = None) -> None:
    """Bring every service's tables up to date, and create missing topics."""
    import asyncio

    from nytka_platform.admin.maintenance import migrate_all

    settings, services = find_installation(data)
    asyncio.run(migrate_all(settings, services))
    print("The tables and the topics are up to date." if settings.distributed else "The tables are up to date.")

"""What builds, starts and monitors an installation. None of it is in the installed package."""

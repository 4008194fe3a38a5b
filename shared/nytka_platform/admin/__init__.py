"""What an operator does to an installation from the command line: checks, migrations and backups."""

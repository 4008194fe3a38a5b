"""Backups: every service's tables at one moment, in a file that either kind of database can take."""

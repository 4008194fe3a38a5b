"""The database of a service, on SQLite or PostgreSQL, and its migrations."""

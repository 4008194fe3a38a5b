"""The routes of the infrastructure service."""

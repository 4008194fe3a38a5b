"""Builders, clients and fixtures that tests share."""

"""The verbs for those who run the services."""

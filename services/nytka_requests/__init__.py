"""The requests service, which stores each carrier's requests for paths and runs their life cycle."""

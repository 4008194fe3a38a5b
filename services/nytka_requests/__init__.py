"""The requests service: each carrier's requests and their life cycle."""

"""What every service stands on: events, bus, outbox, database, identity and telemetry."""

"""What every service is built on: events, the bus, the outbox, the database, identity and telemetry."""

"""Events, and their way from a transaction through the outbox and the bus to a handler."""

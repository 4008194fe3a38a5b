"""PostgreSQL, Kafka and the services as plain processes on loopback, for development, tests and benchmarks."""

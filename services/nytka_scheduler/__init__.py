"""The scheduler service, a worker that threads trains. It stores nothing, so any number of replicas can run."""

"""The scheduler: a worker that threads trains. It owns nothing, so any number can run."""

"""What the HTTP side of every service shares: authentication, errors, pagination, middleware and TLS."""

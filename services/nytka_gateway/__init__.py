"""The gateway: keys, limits and the audit log, and the one public API in front of the other services."""

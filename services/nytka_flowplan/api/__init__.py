"""The routes of the flowplan service."""

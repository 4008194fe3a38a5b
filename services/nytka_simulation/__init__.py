"""The simulation service: studies of delay and of capacity, on a revision."""

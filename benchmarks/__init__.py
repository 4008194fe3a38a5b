"""Measurements of speed, memory and the cost of plans. docs/internals/benchmarks.md gives their method."""

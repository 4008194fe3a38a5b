"""Threading one train among the others. docs/engine.md explains how."""

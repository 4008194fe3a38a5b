"""Threading one train among the others. docs/internals/engine.md explains how."""

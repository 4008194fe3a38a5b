"""Planning many trains. docs/internals/engine.md explains how."""

"""Planning many trains. docs/engine.md explains how."""

"""Tests of the joiner service."""

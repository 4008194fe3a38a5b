"""Tests of stored timetables and the changes to them."""

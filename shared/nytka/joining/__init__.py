"""Planning a direction section by section, and joining the sections."""

"""Running times, energy and intervals, from the railway itself."""

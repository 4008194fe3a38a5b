"""Group trains, which swap groups of wagons at exchange stations."""

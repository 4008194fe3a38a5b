"""From a year's wagon flows to the freight trains that need paths."""

"""Whether the network can carry a year's wagon flows, and by which trains."""

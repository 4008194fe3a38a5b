"""From the nodes' matrices to assignments of paths, and from those to the trains that are requested."""

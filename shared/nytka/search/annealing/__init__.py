"""The default method of planning: simulated annealing on every core, with retiming and fusion between rounds."""

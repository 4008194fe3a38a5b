"""The verbs for planners and carriers, one file for each."""

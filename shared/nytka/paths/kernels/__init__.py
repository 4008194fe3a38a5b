"""The compiled functions that thread one train, and the arrays that they work on."""

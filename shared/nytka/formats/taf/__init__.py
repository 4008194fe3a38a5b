"""Reading and writing the path messages of TAF TSI 3.5, the European standard for rail freight data."""

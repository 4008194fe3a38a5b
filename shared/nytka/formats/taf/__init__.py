"""TAF TSI 3.5 path messages."""

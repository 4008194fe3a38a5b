"""The flowplan service: it stores and calculates variants of the freight flow plan, and issues one as path requests."""

"""Where the tests find the repository's files and their data."""

from pathlib import Path

ROOT = Path(__file__).parents[2]
STORED = ROOT / "tests/stored"
"""Files of each released format, which are never edited."""
DATA = ROOT / "tests/data"
"""A copy of the referee and of the cases that are free to copy."""
SHARED = ROOT.parent / "shared"
"""The referee's original and the cases that belong to others. A plain clone does not have it."""
